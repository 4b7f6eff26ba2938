#pragma once

#include "trace/simulator_taps.hpp"

#include <tapline/graph/device_host.hpp>

#include <mutex>

namespace tapline::harness {

/// One run of a prepared scenario on a simulated or a real device.
class DeviceRun {
public:
    /// Opens the device. `taps` are the callbacks for `PreparedScenario::taps`, in the same order. It calls
    /// those of the taps `device` and `capture`, and the engine calls the others.
    DeviceRun(const PreparedScenario& prepared, const DeviceChoice& choice, FrameCount largest_block,
              std::function<FrameCount()> next_block, std::span<const TapCallback> taps);

    /// Throws `Error` if the engine fails, or a real device does.
    void run();

    const std::vector<LogEntry>& log() const { return log_; }
    /// The latency of the device's input in the engine's frames, or 0 if the input is not used.
    double input_latency() const;

private:
    void note(SampleTime at, const DeviceEvent& event, const DeviceFormat& format);
    void attach_taps(std::span<const TapCallback> taps);
    void step_simulator();

    const PreparedScenario& prepared_;
    /// A default simulator replaces the scenario's own device. Like manual mode, it reports no input latency.
    bool stands_in_for_manual_;
    /// This is held while a real device is open, so that only one scenario at a time uses them.
    std::unique_lock<std::mutex> real_device_lock_;
    std::vector<LogEntry> log_;
    std::unique_ptr<Device> device_;
    Simulator* simulator_ = nullptr;
    std::optional<DeviceHost> host_;
    std::optional<PlayedTap> played_;
    /// The engine's frame at which the simulator's step began.
    SampleTime step_start_;
    std::optional<ScriptedConsumer> consumer_;
};

} // namespace tapline::harness
