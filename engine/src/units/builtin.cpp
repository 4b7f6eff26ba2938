#include "units/builtin_unit.hpp"

#include <tapline/units/builtin.hpp>

namespace tapline {

const Registry& builtin_units() {
    static const Registry registry = [] {
        Registry all;
#define TAPLINE_BUILTIN_UNIT(type) units::register_##type(all)
#include "units/builtin_units.inl"
#undef TAPLINE_BUILTIN_UNIT
        for (const std::string& type : all.types()) {
            all.set_source(type, {.kind = UnitSource::Kind::tapline});
        }
        return all;
    }();
    return registry;
}

std::unique_ptr<Unit> make_unit(std::string_view type, const Settings& settings) {
    return builtin_units().make(type, settings);
}

} // namespace tapline
