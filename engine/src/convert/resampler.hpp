#pragma once

#include "convert/blended_bank.hpp"
#include "convert/tiled_bank.hpp"

#include <optional>
#include <variant>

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
    template <typename Tap>
    void design();
    AudioView usable_history() noexcept {
        return history_.view().slice(margin_, history_.frames() - margin_ - margin_);
    }
    void remember(SampleTime input_time, ConstAudioView input) noexcept;

    Conversion conversion_;
    Priming priming_;
    /// None at equal rates.
    std::optional<std::variant<TiledBank<float>, TiledBank<double>, BlendedBank<float>, BlendedBank<double>>>
        bank_;
    /// Unused frames at each end of the history.
    FrameCount margin_;
    /// The input frames that must outlive a call.
    FrameCount kept_;
    AudioBuffer history_;
    SampleTime history_start_;
    SampleTime history_end_ = SampleTime::never();
    SampleTime next_output_;
};

} // namespace tapline
