#pragma once

#include "convert/blended_bank.hpp"
#include "convert/tiled_bank.hpp"

#include <optional>
#include <variant>

namespace tapline {

/// Converts the rate of input that the caller supplies. The input must start at `Priming::input_start`, and
/// reach `Priming::input_end` of the output that is wanted, or less than one output frame beyond it.
class Resampler {
public:
    /// [setup] No call of `process` may bring more than `max_input_frames`.
    Resampler(const Conversion& conversion, FrameCount max_input_frames);
    /// [setup] Returns one resampler, or two that share the work. Each needs all of the input, and writes
    /// some of the output's frames. They may run on different threads.
    static std::vector<Resampler> in_shares(const Conversion& conversion, FrameCount max_input_frames);

    /// [render] Takes the input from `input_time` on, and writes the output from `time` on. Input that does
    /// not follow on from the last call starts a new stream, with silence before it.
    void process(SampleTime input_time, ConstAudioView input, SampleTime time, AudioView output) noexcept;

    /// [render] Clears the history, but for the frames that a fresh converter would ask for at the next
    /// output frame.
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
    /// There is no filter if the rates are equal.
    std::optional<std::variant<TiledBank<float>, TiledBank<double>, BlendedBank<float>, BlendedBank<double>>>
        bank_;
    /// The spare frames at each end of the history, into which a tile may read.
    FrameCount margin_;
    /// How many input frames must be kept from one call to the next.
    FrameCount kept_;
    AudioBuffer history_;
    SampleTime history_start_;
    SampleTime history_end_ = SampleTime::never();
    SampleTime next_output_;
};

} // namespace tapline
