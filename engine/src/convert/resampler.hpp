#pragma once

#include "convert/filter_bank.hpp"

#include <optional>

namespace tapline {

/// Rate conversion for a caller that brings the input: the frames from `Priming::input_start` on, up to
/// `Priming::input_end` of the output that it wants, or less than one output frame further.
class Resampler {
public:
    /// [setup]
    Resampler(const Conversion& conversion, FrameCount max_input_frames);

    /// [render] Input that does not follow on from the last starts a new stream, with silence before it.
    void process(SampleTime input_time, ConstAudioView input, SampleTime time, AudioView output) noexcept;

    /// [render] Forgets what a converter that started at the next output frame would not have read.
    void forget() noexcept;

private:
    void remember(SampleTime input_time, ConstAudioView input) noexcept;

    Conversion conversion_;
    Priming priming_;
    std::optional<FilterBank<float>> fast_bank_;
    std::optional<FilterBank<double>> precise_bank_;
    /// The input frames that must outlive a call.
    FrameCount kept_;
    AudioBuffer history_;
    SampleTime history_start_;
    SampleTime history_end_ = SampleTime::never();
    SampleTime next_output_;
};

} // namespace tapline
