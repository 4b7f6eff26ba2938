#pragma once

#include <tapline/unit/registry.hpp>

namespace tapline::units {

/// A built-in unit's identity.
Identity builtin(FourCC type, FourCC subtype, const std::string& name);
/// The `layout` field, and its value.
Field layout_field();
ChannelLayout layout_of(const Settings& settings);
/// The format with that layout. Throws `invalid_value` if it is for another channel count.
Format with_layout(Format format, ChannelLayout layout);

void register_file(Registry& registry);
void register_player(Registry& registry);
void register_sine(Registry& registry);
void register_saw(Registry& registry);
void register_square(Registry& registry);
void register_sweep(Registry& registry);
void register_impulse(Registry& registry);
void register_noise(Registry& registry);
void register_constant(Registry& registry);
void register_metronome(Registry& registry);
void register_midi_file(Registry& registry);
void register_notes(Registry& registry);
void register_transpose(Registry& registry);
void register_synth(Registry& registry);
void register_gain(Registry& registry);
void register_biquad(Registry& registry);
void register_fir(Registry& registry);
void register_convolver(Registry& registry);
void register_delay(Registry& registry);
void register_limiter(Registry& registry);
void register_normalize(Registry& registry);
void register_quantize(Registry& registry);
void register_mixer(Registry& registry);
void register_pan(Registry& registry);
void register_split(Registry& registry);
void register_merge(Registry& registry);
void register_channel_map(Registry& registry);
void register_converter(Registry& registry);
void register_codec(Registry& registry);
void register_queue(Registry& registry);
void register_recording_queue(Registry& registry);

} // namespace tapline::units
