#pragma once

#include "dsp/kernels.hpp"

#include <tapline/core/audio_buffer.hpp>
#include <tapline/unit/ramp.hpp>

namespace tapline::units {

inline dsp::GainLine gain_line(const Ramp& gain, SampleTime time) {
    return {
        .from = gain.from, .step = gain.step, .elapsed = static_cast<double>((time - gain.start).count())};
}

/// `in` and `out` may be the same memory.
inline void apply_gain(const Ramp& gain, SampleTime time, ConstAudioView in, AudioView out) {
    for (std::size_t channel = 0; channel < out.channels(); ++channel) {
        dsp::kernels().scale(in.channel(channel), gain_line(gain, time), out.channel(channel));
    }
}

} // namespace tapline::units
