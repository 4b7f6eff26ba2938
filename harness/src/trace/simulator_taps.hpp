#pragma once

#include "scenario/build/prepared_scenario.hpp"
#include "trace/buffer_cutter.hpp"

#include <tapline/capture/capture_stream.hpp>
#include <tapline/convert/stream_adapter.hpp>

namespace tapline::harness {

/// Records what a simulator plays. If the device changes its format, the audio is converted to the first one.
class PlayedTap {
public:
    PlayedTap(const TapPlan& plan, const Simulator& simulator, TapCallback callback);

    void hear(const Timestamp& time, ConstAudioView audio, SampleRate rate);
    void finish();

private:
    void pass_on(ConstAudioView audio);

    Format format_;
    FrameCount period_;
    BufferCutter cutter_;
    Format playing_;
    std::optional<StreamAdapter> adapter_;
    /// The time of the first frame in the device's present format, and the frames passed on since.
    std::optional<Timestamp> start_;
    FrameCount passed_;
    /// How much later the last callback came than the frames before it account for.
    std::chrono::nanoseconds lateness_{0};
    FrameCount heard_;
};

/// Reads a capture stream on a simulator, stalling where the scenario says.
class ScriptedConsumer {
public:
    /// `log` gets what the stream reports, without its time. `callback` may be empty.
    ScriptedConsumer(const PreparedScenario& prepared, Simulator& simulator, const TapPlan* plan,
                     TapCallback callback, std::function<void(LogEntry)> log);

    /// Call this before each step of the simulator, with the engine's frame. It throws what `callback` threw.
    void tick(SampleTime now);
    void finish();

private:
    void take(ConstAudioView audio);
    void note(const CaptureInfo& info);

    const PreparedScenario& prepared_;
    const CaptureSpec& spec_;
    Simulator& simulator_;
    std::function<void(LogEntry)> log_;
    std::optional<BufferCutter> cutter_;
    bool stalled_ = false;
    /// The frames delivered so far.
    SampleTime delivered_;
    /// How many frames were lost before each delivered frame that has not been reached yet.
    std::map<SampleTime, FrameCount> losses_;
    FrameCount lost_;
    /// The stream's callbacks may not throw, so an exception waits here for the next `tick`.
    std::exception_ptr failure_;
    std::optional<CaptureStream> stream_;
};

} // namespace tapline::harness
