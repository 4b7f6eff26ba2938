#pragma once

/// \file
/// Plays an engine on a real or a simulated device:
///
///     DeviceHost host(engine, device, {.format = {SampleRate{48000}, 2}, .length = 48000});
///     host.start();
///     host.run();
///     engine.stop();

#include <tapline/device/device.hpp>
#include <tapline/graph/engine.hpp>

namespace tapline {

struct HostOptions {
    /// The format that the engine renders in, whatever the device's turns out to be.
    Format format;
    /// After this many frames the device gets silence.
    FrameCount length = SampleTime::never().frame();
    /// Feed the device's input to the input node, in the engine's format.
    bool captures = false;
    /// Cuts each cycle into render calls of at most this size, or of the sizes that `next_block` gives.
    FrameCount block_size = 4096;
    std::function<FrameCount()> next_block;
    /// Is told of each event, with the engine's frame at which it happened. It runs on the device's thread,
    /// or inside `start` for `start_failed`, and must not throw.
    std::function<void(SampleTime, const DeviceEvent&, const DeviceFormat&)> on_event;
    /// How many times `start` tries to start the device.
    int start_attempts = 3;
};

/// Runs an engine on a device. The engine renders every frame once and in its own format, so its audio is
/// that of manual mode. The host converts the rate and the channels when the device's differ or change, and a
/// gap shows in the taps as a jump in their timestamps.
///
/// Unless marked, calls come from the thread that controls the engine.
class DeviceHost {
public:
    /// Enables the stopped engine's manual rendering and opens the device, or throws the error of either.
    /// Both must outlive the host.
    DeviceHost(Engine& engine, Device& device, HostOptions options);
    DeviceHost(const DeviceHost&) = delete;
    DeviceHost& operator=(const DeviceHost&) = delete;
    /// Stops the device. Stop the engine to get the taps' partial buffers.
    ~DeviceHost();

    /// Starts the engine and then the device. Throws the engine's error, or the device's last if every
    /// attempt fails.
    void start();
    /// [any thread] Whether the whole length has been played, the device is lost, or the engine has failed.
    bool is_finished() const noexcept;
    /// [any thread] How many of the engine's frames the device has been given.
    FrameCount played() const noexcept;
    /// Once started: waits on the device until `is_finished`, and stops it. Throws the engine's error if that
    /// has failed. A lost device is no error here; see `loss`.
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
