#pragma once

/// \file
/// A `Device` is a sound card, real or simulated, which calls a `DeviceClient` for each cycle of audio:
///
///     device.open({.rate = SampleRate{48000}, .output_channels = 2});
///     device.start(client);
///     while (!client.is_done()) {
///         device.wait();
///     }
///     device.stop();
///
/// `DeviceHost`, `CaptureStream` and `QueueHost` are clients that do this for you.

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/error.hpp>
#include <tapline/core/format.hpp>

namespace tapline {

/// What a device or a capture stream stores its samples as. A device's clients always see floats.
enum class SampleFormat : std::uint8_t { float32, int32, int24, int16, int8 };

/// The name of each format as scenarios write it, in the order of the enumerators. It allocates.
std::vector<std::string> sample_format_names();
/// [any thread] The nearest value that the format holds, with halves rounded up, clipped to its range.
float quantized(float sample, SampleFormat format) noexcept;

/// What a client would like. A device gives the nearest that it has.
struct DeviceRequest {
    SampleRate rate;
    /// 0 for a direction that is not needed.
    std::size_t output_channels = 0;
    std::size_t input_channels = 0;
    /// The layout of the client's audio. If it is discrete, a real device keeps its own order of channels.
    ChannelLayout layout = ChannelLayout::usual;
};

/// What a device has settled on. All times count the device's frames.
struct DeviceFormat {
    SampleRate rate;
    std::size_t output_channels = 0;
    std::size_t input_channels = 0;
    SampleFormat samples = SampleFormat::float32;
    /// The most frames in one cycle.
    FrameCount period;
    /// The latencies as the device reports them. `output_latency` and `round_trip` include `buffering`.
    FrameCount output_latency;
    FrameCount input_latency;
    /// The time from writing a frame to reading it back, if the output were wired to the input.
    FrameCount round_trip;
    /// The delay that Tapline adds, to keep clients off the real-time thread.
    FrameCount buffering;
    /// Cycles come as fast as they can be served, and not in real time.
    bool freewheels = false;
    /// The speakers that the device says it has. A cycle's channels are in the order of these layouts.
    ChannelLayout output_layout = ChannelLayout::usual;
    ChannelLayout input_layout = ChannelLayout::usual;

    /// The format of a cycle's output.
    Format output() const { return {rate, output_channels, output_layout}; }
    /// The format of a cycle's input.
    Format input() const { return {rate, input_channels, input_layout}; }
};

/// One exchange of audio. Its views are valid for the callback.
struct DeviceCycle {
    /// The first frame in the device's own count, which jumps where frames were lost, and the host time at
    /// which it was asked for.
    Timestamp time;
    FrameCount frames;
    ConstAudioView input;
    /// It is silent until the client writes to it.
    AudioView output;
};

/// Something that happened to a device between two cycles.
struct DeviceEvent {
    enum class Kind : std::uint8_t {
        /// The device ran on without the client for `frames`.
        xrun,
        /// The client was late, so `frames` of silence were played in place of what it made.
        overrun,
        /// The format has changed, and `Device::format` has the new one.
        rate_change,
        channel_change,
        /// The device has gone, or has come back after `frames`.
        disconnect,
        reconnect,
        /// It is gone for good, and no more cycles come.
        lost,
        /// A start has failed. This comes from `DeviceHost`, which may try again, and never from a device.
        start_failed,
        /// The device has gone to sleep, or has woken after `frames`.
        suspend,
        resume,
    };

    Kind kind = Kind::xrun;
    FrameCount frames;
    /// How many frames back it began, if it began within a cycle that the client has already served.
    FrameCount ago;
    /// Why, for `lost` and `start_failed`. The text is valid for the call.
    std::string_view reason;
};

/// [any thread] The event's kind as a scenario's log names it, such as "device_lost".
std::string_view to_string(DeviceEvent::Kind kind);

/// A device calls these on one thread, in the order that things happened.
class DeviceClient {
public:
    /// Takes the cycle's input and fills its output.
    virtual void on_cycle(const DeviceCycle& cycle) noexcept = 0;
    /// Tells of a gap, a change of format or a loss, before the next cycle.
    virtual void on_event(const DeviceEvent& event) noexcept = 0;

protected:
    ~DeviceClient() = default;
};

/// A full-duplex audio device, simulated or real. Unless marked, calls come from one controlling thread.
class Device {
public:
    Device() = default;
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;
    virtual ~Device() = default;

    /// Settles on the format that is nearest to the request. Call it once, before all else. Throws
    /// `device_failed`.
    virtual void open(const DeviceRequest& request) = 0;
    /// Once open: the current format. A client's callbacks may ask for it too.
    virtual DeviceFormat format() const = 0;
    /// Once open: begins to call the client, which must live until `stop`. Host time starts at 0 with the
    /// first cycle. Throws `device_failed`.
    virtual void start(DeviceClient& client) = 0;
    /// Stops, if it is running. The client is not called once this returns, so its callbacks must not call
    /// this.
    virtual void stop() noexcept = 0;

    /// While running: lets some time pass. A simulated device runs one cycle, and for a real one this sleeps
    /// briefly.
    virtual void wait();
    /// A clock with which a callback can time itself. It may start anywhere.
    virtual std::chrono::nanoseconds now() const noexcept;
    /// How much faster than host time the device's clock is known to run, in parts per million. A client's
    /// callbacks may ask for it too.
    virtual double drift_ppm() const noexcept { return 0; }
    /// For a client's callback, which must not call `stop`: asks the device to stop soon after this cycle,
    /// and returns whether it will. A few more cycles may come, so call `stop` before the next `start`.
    virtual bool request_stop() noexcept { return false; }
    /// Once open, and while stopped: the time that the next start's first cycle will have, if that is known.
    virtual std::optional<Timestamp> first_cycle() const { return std::nullopt; }
};

} // namespace tapline
