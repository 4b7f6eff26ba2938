#include "adapters/instance.hpp"

#include <fmt/format.h>

namespace tapline::adapting {

Instance::Instance(const Recipe& recipe, const AdapterSetup& setup, std::span<const double> values,
                   const std::optional<std::string>& state, bool leaves_unset)
    : recipe_(&recipe), object_(recipe.make(setup, leaves_unset)), values_(values.begin(), values.end()) {
    if (!object_) {
        throw Error(
            ErrorCode::load_failed,
            fmt::format("its `create` returns null for {} Hz; give it a format and settings that it takes",
                        setup.rate));
    }
    if (recipe.destroy) {
        object_ = {object_.get(), [&recipe, owner = object_](void* object) { recipe.destroy(object); }};
    }
    for (const auto& prepare : recipe.preparations) {
        prepare(object(), setup);
    }
    set_all();
    if (recipe.starts_with_reset) {
        reset();
    }
    if (state) {
        recipe.restore(object(), *state);
        set_all();
    }
}

void Instance::set(std::size_t parameter, double value) {
    if (value != values_[parameter]) {
        recipe_->setters[parameter](object(), values_[parameter] = value);
    }
}

void Instance::set_all() {
    for (std::size_t index = 0; index < values_.size(); ++index) {
        recipe_->setters[index](object(), values_[index]);
    }
}

void Instance::reset() {
    recipe_->reset(object());
    // Many classes go back to their default parameters in a reset.
    set_all();
}

} // namespace tapline::adapting
