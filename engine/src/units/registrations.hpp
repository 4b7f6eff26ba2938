#pragma once

#include <tapline/unit/registry.hpp>

namespace tapline::units {

void register_file(Registry& registry);
void register_sine(Registry& registry);
void register_impulse(Registry& registry);
void register_noise(Registry& registry);
void register_constant(Registry& registry);
void register_gain(Registry& registry);
void register_biquad(Registry& registry);
void register_delay(Registry& registry);
void register_mixer(Registry& registry);
void register_converter(Registry& registry);

} // namespace tapline::units
