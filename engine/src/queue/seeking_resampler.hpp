#pragma once

#include "convert/resampler.hpp"

#include <functional>

namespace tapline {

/// Converts the rate of any stretch of a signal, and holds no audio between calls. So what a queue changes
/// in its signal is heard from the very next frame, and no frame can be stranded in a filter. Frame 0 of the
/// input and frame 0 of the output are the same moment.
class SeekingResampler {
public:
    /// Writes the input from a time on into a view, which is silent beforehand.
    using Reader = std::function<void(SampleTime, AudioView)>;

    SeekingResampler(SampleRate from, SampleRate to, std::size_t channels);

    SampleRate from() const { return conversion_.from; }
    SampleRate to() const { return conversion_.to; }
    /// How many input frames an output frame depends on, on each side of its moment.
    FrameCount reach() const { return priming_.trailing; }
    /// The moment of an output frame, counted in input frames.
    SampleTime input_time(SampleTime output, Rounding rounding) const {
        return rescale(output, to(), from(), rounding);
    }
    /// The moment of an input frame, counted in output frames.
    SampleTime output_time(SampleTime input, Rounding rounding) const {
        return rescale(input, from(), to(), rounding);
    }

    /// Writes the output from `time` on.
    void render(SampleTime time, AudioView output, const Reader& read);

private:
    static constexpr FrameCount longest_run = 512;

    Conversion conversion_;
    Priming priming_;
    AudioBuffer input_;
    Resampler resampler_;
};

} // namespace tapline
