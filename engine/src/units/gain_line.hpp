#pragma once

#include "dsp/kernels.hpp"

#include <tapline/core/audio_buffer.hpp>
#include <tapline/unit/ramp.hpp>

namespace tapline::units {

/// A parameter's ramp as the kernels take it, for frames that start at `time`.
inline dsp::GainLine gain_line(const Ramp& gain, SampleTime time) {
    return {
        .from = gain.from, .step = gain.step, .elapsed = static_cast<double>((time - gain.start).count())};
}

/// Scales every channel by a ramp. `in` and `out` may be the same memory.
inline void apply_gain(const Ramp& gain, SampleTime time, const ConstAudioView& in, const AudioView& out) {
    for (std::size_t channel = 0; channel < out.channels(); ++channel) {
        dsp::kernels().scale(in.channel(channel), gain_line(gain, time), out.channel(channel));
    }
}

} // namespace tapline::units
