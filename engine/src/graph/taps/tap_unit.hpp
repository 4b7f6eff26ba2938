#pragma once

#include "graph/taps/tap_recording.hpp"
#include "graph/taps/tap_stream.hpp"

namespace tapline {

/// The unit of a processing tap. It calls the processor stream by stream, and absorbs its latency.
class TapUnit final : public Unit {
public:
    TapUnit(std::unique_ptr<TapProcessor> processor, bool follows_transport);
    ~TapUnit() override;

    FrameCount tail() const override { return timing_.tail; }
    std::optional<Priming> priming() const override;

    /// Whether the processor may pull more or fewer frames than it gives.
    bool sets_its_own_pace() const noexcept { return !processor_->is_repeatable_; }
    /// Where the output ends, as far as is known after the last render call, if that is not where the sources
    /// declare. Only the thread that renders may read it, and it may outlive the tap.
    std::shared_ptr<const std::optional<SampleTime>> moved_end() const noexcept { return moved_end_; }
    /// [setup] Takes that end as final, after a preflight that has reached it.
    void keep_recorded_extent();
    std::optional<Extent> recorded_extent() const { return recorded_extent_; }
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
    std::optional<SampleTime> find_moved_end() const noexcept;
    void announce(SampleTime at, Mark mark) noexcept;
    void note(SampleTime at, Mark mark) noexcept;
    bool is_recording() const noexcept { return sets_its_own_pace() && is_rehearsal(); }
    /// Whether the processor takes no more frames from this stream.
    bool is_idle() const noexcept { return has_ended_ || stream_->has_ended(); }

    std::unique_ptr<TapProcessor> processor_;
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

    JumpLog& jumps_ = start_jump_log(*this);
    std::optional<Extent> recorded_extent_;
    std::shared_ptr<std::optional<SampleTime>> moved_end_ = std::make_shared<std::optional<SampleTime>>();
    /// The processor has asked for more or fewer frames than it was asked for.
    bool has_own_pace_ = false;
    /// The end of the last call in which it took frames that its sources had declared.
    SampleTime busy_until_;
    SampleTime ended_at_;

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

/// Returns null unless the unit is a processing tap.
TapUnit* as_tap(const Unit& unit) noexcept;
/// Returns null unless it is one that `sets_its_own_pace`.
TapUnit* as_pacing_tap(const Unit& unit) noexcept;

} // namespace tapline
