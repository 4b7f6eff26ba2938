#pragma once

#include <tapline/core/time.hpp>

namespace tapline {

/// Where a filter that looks both ways gets the frames around the start of its stream.
enum class PrimeMethod : std::uint8_t {
    /// It asks for the leading frames before the start, and reads the trailing frames ahead.
    pre,
    /// It takes silence for the leading frames, and reads the trailing frames ahead.
    normal,
    /// It reads nothing ahead, so its output is late by the trailing frames.
    none,
};

/// The input frames that a filter needs before and after the one that it is at. This is a plain value, whose
/// functions any thread may call, also while rendering.
struct Priming {
    FrameCount leading;
    FrameCount trailing;
    PrimeMethod method = PrimeMethod::normal;

    /// How many frames before the start of the stream are asked for.
    constexpr FrameCount pre_roll() const { return method == PrimeMethod::pre ? leading : 0; }
    /// How far the input is read ahead of the output.
    constexpr FrameCount read_ahead() const { return method == PrimeMethod::none ? 0 : trailing; }
    /// How many more frames than usual the first request asks for.
    constexpr FrameCount extra_frames() const { return pre_roll() + read_ahead(); }

    /// The first input frame that is asked for when output starts at `output`.
    SampleTime input_start(SampleTime output, SampleRate output_rate, SampleRate input_rate) const noexcept {
        return rescale(output, output_rate, input_rate, Rounding::down) - pre_roll();
    }
    /// How far the input has been read once the output has reached `output`.
    SampleTime input_end(SampleTime output, SampleRate output_rate, SampleRate input_rate) const noexcept {
        return rescale(output, output_rate, input_rate, Rounding::up) + read_ahead();
    }

    friend bool operator==(const Priming&, const Priming&) = default;
};

} // namespace tapline
