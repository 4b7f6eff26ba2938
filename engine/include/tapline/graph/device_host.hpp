#pragma once

#include <tapline/device/device.hpp>
#include <tapline/graph/engine.hpp>

namespace tapline {

struct HostOptions {
    /// The engine's, whatever the device's turns out to be.
    Format format;
    /// After this many frames the device gets silence.
    FrameCount length = SampleTime::never().frame();
    /// Feed the device's input to the input node, in the engine's format.
    bool captures = false;
    /// Cuts each cycle into render calls of at most this size, or of the sizes that `next_block` gives.
    FrameCount block_size = 4096;
    std::function<FrameCount()> next_block;
    /// Gets the engine's frame at which it happened, on the device's thread. It must not throw.
    std::function<void(SampleTime, const DeviceEvent&, const DeviceFormat&)> on_event;
    int start_attempts = 3;
};

/// Runs an engine on a device, as a good host does. The engine renders every frame once and in its own
/// format, so its audio is that of manual mode. The host converts the rate and the channels when the
/// device's differ or change, and a gap shows in the taps as a jump in their timestamps.
class DeviceHost {
public:
    /// Opens the device. The engine is stopped, and both outlive the host.
    DeviceHost(Engine& engine, Device& device, HostOptions options);
    DeviceHost(const DeviceHost&) = delete;
    DeviceHost& operator=(const DeviceHost&) = delete;
    /// Stops the device. Stop the engine to get the taps' partial buffers.
    ~DeviceHost();

    /// Starts the engine and the device. Throws the device's last error if it never starts.
    void start();
    /// [any thread] The length has been rendered and heard, or the device is lost, or the engine has failed.
    bool is_finished() const noexcept;
    /// [any thread] How many of the engine's frames the device has been given.
    FrameCount played() const noexcept;
    /// Waits on the device until `is_finished`, and stops it. Throws the engine's error if that has failed.
    void run();
    /// Once stopped: why the device was lost, or empty.
    const std::string& loss() const;
    /// Once stopped: how late the input node heard the device's input, in the engine's frames and with the
    /// host's conversion.
    double input_latency() const;

private:
    class Client;
    std::unique_ptr<Client> client_;
};

} // namespace tapline
