#pragma once

/// \file
/// A capture stream records a device's input, with no engine:
///
///     const auto take = [](CaptureStream& self, ConstAudioView audio) {
///         use(audio);
///         self.unlock(audio.frames());
///     };
///     CaptureStream stream(device, {.format = {SampleRate{48000}, 1}, .on_data = take});
///     stream.start();

#include <tapline/capture/sound_format.hpp>
#include <tapline/device/device.hpp>

#include <functional>
#include <memory>
#include <optional>

namespace tapline {

class CaptureStream;

/// Trouble that a stream reports to `on_info`.
struct CaptureInfo {
    enum class Kind : std::uint8_t {
        /// `frames` were lost, because the ring was full or the device dropped them. It is told once, when
        /// capture goes on or stops.
        overrun,
        /// The device is gone, for now or for good.
        device_lost,
        /// The data callback has just taken `duration`, which is past the watchdog's limit.
        slow_callback,
        /// A callback has thrown, and `CaptureStream::last_error` says what. Capture goes on.
        callback_failed,
    };

    Kind kind = Kind::overrun;
    /// Where it happened in the stream, which counts only the frames that were kept.
    SampleTime at;
    FrameCount frames;
    std::chrono::nanoseconds duration{0};
};

struct CaptureOptions {
    static constexpr std::size_t most_ring_frames = std::size_t{1} << 26U;

    /// The format of the stream. The input is converted to it, whatever the device's is or becomes.
    Format format;
    /// The ring holds `fragments` of this size.
    FrameCount fragment = 256;
    std::size_t fragments = 4;
    /// Nothing is locked: the data callback gets each cycle as it comes, valid for the call.
    bool low_latency = false;
    /// The data callback, which gets each whole fragment, locked, on the device's thread. Without one, poll
    /// with `lock`.
    std::function<void(CaptureStream&, ConstAudioView)> on_data;
    /// Is told of trouble, on the same thread.
    std::function<void(CaptureStream&, const CaptureInfo&)> on_info;
    /// The longest that the data callback should take, or 0 for no limit.
    std::chrono::nanoseconds watchdog = std::chrono::milliseconds{1};
    /// The samples that `on_bytes` and `lock_bytes` give. `on_data` and `lock` give their values as floats.
    SampleFormat samples = SampleFormat::float32;
    /// The data callback for the stream's `sound_format`, in place of `on_data`.
    std::function<void(CaptureStream&, SoundBytes)> on_bytes;
};

/// Records a device's input into a ring. Locked frames stay as they are until they are unlocked.
/// Every call is safe inside a callback, and all but `close` from any thread; one thread at a time may lock.
/// What a callback throws ends only that call, and is kept as `last_error`.
class CaptureStream {
public:
    /// Opens the device, which must outlive the stream. Throws `invalid_format`, the device's error, or
    /// `invalid_value` for a ring that is empty or too large, for two data callbacks, and for `low_latency`
    /// without one.
    CaptureStream(Device& device, CaptureOptions options);
    CaptureStream(const CaptureStream&) = delete;
    CaptureStream& operator=(const CaptureStream&) = delete;
    /// Closes the stream. Inside a callback it cannot, so the stream goes silent and its memory is never
    /// freed. A callback's error that `last_error` has never returned is printed to the standard error.
    ~CaptureStream();

    /// The format that the options gave.
    Format format() const;
    /// That format with the options' samples, which converts between frames, bytes and time.
    SoundFormat sound_format() const;
    /// Starts or resumes capturing. Throws `device_failed`, also once the stream is closed or its device
    /// lost.
    void start();
    /// Stops capturing, and keeps what is in the ring. From outside a callback, it waits for one that is
    /// running.
    void stop();
    /// Whether it has been started, and not stopped, closed or lost since.
    bool is_capturing() const;
    /// Empties the ring, and takes back every lock. Those frames may still be unlocked, to no effect.
    void reset();
    /// Stops the device for good. Inside a callback it throws `called_from_callback`. If that ends
    /// the callback, the stream closes then, with no error, and leaves only its device for the next `close`
    /// or the destructor to stop. If the callback catches it, nothing changes.
    void close();

    /// How many frames are captured and not yet locked. Inside a callback, those that wait for the data
    /// callback do not count.
    FrameCount available() const;
    /// How many frames are locked and not yet unlocked.
    FrameCount locked() const;
    /// Locks and returns up to this many of the available frames, or fewer where the ring wraps. They stay
    /// valid until they are unlocked. If the stream has a data callback, that gets every frame: then this
    /// returns none inside a callback, and throws `unsupported` outside.
    ConstAudioView lock(FrameCount frames);
    /// The same, in the stream's `sound_format`.
    SoundBytes lock_bytes(FrameCount frames);
    /// Frees the oldest locked frames. Throws `invalid_value` if fewer are locked. With `low_latency`, it
    /// does nothing.
    void unlock(FrameCount frames);

    /// How many frames have been lost in all, whether or not `on_info` has been told yet.
    FrameCount lost() const;
    /// What a callback last threw, if any has: with its code if it was an `Error`, else as `callback_failed`.
    std::optional<Error> last_error() const;

private:
    class Recorder;
    std::unique_ptr<Recorder> recorder_;
};

} // namespace tapline
