#pragma once

#include "graph/taps/tap_recording.hpp"
#include "graph/taps/tap_stream.hpp"

namespace tapline {

/// The base of the processor that runs a unit. A unit takes one frame for each that it gives, and gives the
/// same when it is shown the same again, so its tap need neither wait for it nor spare it a repeat.
class RepeatableProcessor : public TapProcessor {};

/// The unit of a processing tap. It calls the processor stream by stream, and absorbs its latency.
class TapUnit final : public Unit, public LogsJumps {
public:
    TapUnit(std::unique_ptr<TapProcessor> processor, bool follows_transport);
    ~TapUnit() override;

    FrameCount tail() const override { return timing_.tail; }
    std::optional<Priming> priming() const override;

    /// Whether the processor may pull more or fewer frames than it gives.
    bool sets_its_own_pace() const noexcept { return !is_repeatable_; }
    /// [render] A graph calls this before each render call. Without a graph, the tap goes by its setup.
    void hear_from(const TapFeed& feed) noexcept { feed_ = &feed; }

private:
    using Mark = TapRecording::Mark;

    void on_configure(BusFormats& formats) override;
    void on_prepare(const RenderSetup& setup) override;
    void on_release() noexcept override;
    void on_rewind() noexcept override;
    void on_reset() noexcept override { is_reset_ = true; }
    RenderStatus on_render(const RenderContext& context) noexcept override;

    void take_input(const RenderContext& context) noexcept;
    FrameCount replay(const RenderContext& context) noexcept;
    FrameCount render_slice(SampleTime now, AudioView output) noexcept;
    bool follow_processor(SampleTime now, FrameCount frames) noexcept;
    bool start_if_due(SampleTime now) noexcept;
    void start_stream(SampleTime now, SampleTime start, Mark why) noexcept;
    StreamAudio call_processor(FrameCount frames, SampleTime now) noexcept;
    void announce(SampleTime at, Mark mark) noexcept;
    void note(SampleTime at, Mark mark) noexcept;
    bool is_recording() const noexcept { return !is_repeatable_ && is_rehearsal(); }
    /// Whether the processor takes no more frames from this stream.
    bool is_idle() const noexcept { return has_ended_ || stream_->has_ended(); }

    std::unique_ptr<TapProcessor> processor_;
    bool is_repeatable_;
    TapProcessor::Timing timing_;
    std::unique_ptr<TapStream> stream_;
    TapFeed lone_feed_;
    const TapFeed* feed_ = &lone_feed_;
    Generation rewired_ = 0;

    TapRecording recording_;
    /// The processor has gone on from where the recording ends, so that is of no more use.
    bool has_left_recording_ = false;
    /// The sources are rendering again what the stream already has.
    bool is_catching_up_ = false;

    bool is_fresh_ = true;
    bool is_reset_ = false;
    bool on_demand_ = false;
    /// The processor has passed the end on.
    bool has_ended_ = false;
    /// The source's time less the tap's, at the processor's output.
    FrameCount offset_;
    /// The tap's time at the start of the stream.
    SampleTime started_;
    /// The processor's output is its latency, and not audio, until here.
    SampleTime muted_until_;
};

} // namespace tapline
