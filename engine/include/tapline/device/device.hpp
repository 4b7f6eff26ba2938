#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/error.hpp>
#include <tapline/core/format.hpp>

namespace tapline {

enum class SampleFormat : std::uint8_t { float32, int32, int24, int16 };

/// By `SampleFormat`.
std::vector<std::string> sample_format_names();
/// The nearest value that the format holds, halves up, clipped to its range.
float quantized(float sample, SampleFormat format) noexcept;

/// What a client would like. A device gives the nearest that it has.
struct DeviceRequest {
    SampleRate rate;
    /// 0 for a direction that is not needed.
    std::size_t output_channels = 0;
    std::size_t input_channels = 0;
    /// Of the client's audio. If that is discrete, a real device keeps its own order of channels.
    ChannelLayout layout = ChannelLayout::usual;
};

struct DeviceFormat {
    SampleRate rate;
    std::size_t output_channels = 0;
    std::size_t input_channels = 0;
    SampleFormat samples = SampleFormat::float32;
    /// No cycle is longer.
    FrameCount period;
    /// As the device reports them. `output_latency` and `round_trip` include `buffering`.
    FrameCount output_latency;
    FrameCount input_latency;
    /// From writing a frame to reading it back, if the output were wired to the input.
    FrameCount round_trip;
    /// What Tapline adds, to keep clients off the real-time thread.
    FrameCount buffering;
    /// Cycles come as fast as they can be served, and not in real time.
    bool freewheels = false;
    /// The speakers that the device says it has. A cycle's channels are in the order of these layouts.
    ChannelLayout output_layout = ChannelLayout::usual;
    ChannelLayout input_layout = ChannelLayout::usual;

    Format output() const { return {rate, output_channels, output_layout}; }
    Format input() const { return {rate, input_channels, input_layout}; }
};

struct DeviceCycle {
    /// Of the first frame: the device's own count, which jumps where frames were lost, and when it was asked
    /// for.
    Timestamp time;
    FrameCount frames;
    ConstAudioView input;
    /// Silent to begin with.
    AudioView output;
};

struct DeviceEvent {
    enum class Kind : std::uint8_t {
        /// The device ran on without the client for `frames`.
        xrun,
        /// The client was late, so `frames` of silence were played in place of what it made.
        overrun,
        /// `Device::format` has the new one.
        rate_change,
        channel_change,
        disconnect,
        reconnect,
        /// It is gone for good, and no more cycles come.
        lost,
        /// From a host that tries again, not from a device.
        start_failed,
    };

    Kind kind = Kind::xrun;
    FrameCount frames;
    /// How many frames back it began, if a cycle has covered them.
    FrameCount ago;
    /// For `lost` and `start_failed`; valid for the call.
    std::string_view reason;
};

std::string_view to_string(DeviceEvent::Kind kind);

/// A device calls these on one thread, in the order that things happened.
class DeviceClient {
public:
    virtual void on_cycle(const DeviceCycle& cycle) noexcept = 0;
    virtual void on_event(const DeviceEvent& event) noexcept = 0;

protected:
    ~DeviceClient() = default;
};

/// A full-duplex audio device, simulated or real. Calls come from one controlling thread and throw
/// `device_failed`.
class Device {
public:
    Device() = default;
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;
    virtual ~Device() = default;

    /// Negotiates the format. Once for each device.
    virtual void open(const DeviceRequest& request) = 0;
    /// Also for a client's callbacks.
    virtual DeviceFormat format() const = 0;
    /// Host time starts at 0 with the first cycle.
    virtual void start(DeviceClient& client) = 0;
    /// The client is not called once this returns. Not for a client's callbacks.
    virtual void stop() noexcept = 0;

    /// Lets some time pass: a simulated device runs one cycle, and a real one is waited for briefly.
    virtual void wait();
    /// For timing callbacks. It may start anywhere.
    virtual std::chrono::nanoseconds now() const noexcept;
    /// How much faster than host time the device's clock is known to run.
    virtual double drift_ppm() const noexcept { return 0; }
};

} // namespace tapline
