#include "units/registrations.hpp"

#include <tapline/units/builtin.hpp>

namespace tapline {

const Registry& builtin_units() {
    static const Registry registry = [] {
        Registry all;
        units::register_file(all);
        units::register_sine(all);
        units::register_impulse(all);
        units::register_noise(all);
        units::register_constant(all);
        units::register_gain(all);
        units::register_biquad(all);
        units::register_delay(all);
        units::register_mixer(all);
        units::register_converter(all);
        return all;
    }();
    return registry;
}

std::unique_ptr<Unit> make_unit(std::string_view type, const Settings& settings) {
    return builtin_units().make(type, settings);
}

} // namespace tapline
