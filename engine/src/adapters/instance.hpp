#pragma once

#include <tapline/adapters/recipe.hpp>

namespace tapline::adapting {

/// One object of the user's, from `create` to `destroy`. Each call may throw what the user's code does.
class Instance {
public:
    /// Makes an object that is prepared, has `state` if that is given, and has these values for its
    /// parameters. Throws `load_failed` if `create` returns null. The recipe must outlive it.
    Instance(const Recipe& recipe, const AdapterSetup& setup, std::span<const double> values,
             const std::optional<std::string>& state, bool leaves_unset);

    void* object() const { return object_.get(); }

    /// Passes on the value, if it has changed.
    void set(std::size_t parameter, double value);
    /// The recipe must have a `reset`.
    void reset();

private:
    void set_all();

    const Recipe* recipe_;
    std::shared_ptr<void> object_;
    std::vector<double> values_;
};

} // namespace tapline::adapting
