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

#include <tapline/device/device.hpp>

#include <functional>
#include <memory>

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
    /// There is no ring and nothing to unlock: `on_data` gets each cycle as it comes, valid for the call.
    bool low_latency = false;
    /// Gets each whole fragment, locked, on the device's thread. It must not throw. Without it, poll with
    /// `lock`.
    std::function<void(CaptureStream&, ConstAudioView)> on_data;
    /// Is told of trouble on the device's thread, or of a last overrun on the one that closes. It must not
    /// throw.
    std::function<void(CaptureStream&, const CaptureInfo&)> on_info;
    /// The longest that `on_data` should take, or 0 for no limit.
    std::chrono::nanoseconds watchdog = std::chrono::milliseconds{1};
};

/// Records a device's input into a ring. Locked frames stay as they are until they are unlocked.
/// Every call but `close` is safe inside a callback and from any thread; one thread at a time may lock.
class CaptureStream {
public:
    /// Opens the device, which must outlive the stream. Throws `invalid_format`, the device's error, or
    /// `invalid_value` for a ring that is empty or too large, and for `low_latency` without `on_data`.
    CaptureStream(Device& device, CaptureOptions options);
    CaptureStream(const CaptureStream&) = delete;
    CaptureStream& operator=(const CaptureStream&) = delete;
    /// Closes the stream. Inside a callback it cannot, so the stream goes silent and its memory is never
    /// freed.
    ~CaptureStream();

    /// The format that the options gave.
    Format format() const;
    /// Starts or resumes capturing. Throws `device_failed`, also once the stream is closed or its device
    /// lost.
    void start();
    /// Stops capturing, and keeps what is in the ring. From outside a callback, it waits for one that is
    /// running.
    void stop();
    /// Whether it has been started, and not stopped, closed or lost since.
    bool is_capturing() const;
    /// Empties the ring, and takes back every lock.
    void reset();
    /// Stops the device for good. Inside a callback it throws `called_from_callback`, and changes nothing.
    void close();

    /// How many frames are captured and not yet locked.
    FrameCount available() const;
    /// How many frames are locked and not yet unlocked.
    FrameCount locked() const;
    /// Locks and returns up to this many of the available frames, or fewer where the ring wraps. They stay
    /// valid until they are unlocked. Throws `unsupported` if the stream has a data callback.
    ConstAudioView lock(FrameCount frames);
    /// Frees the oldest locked frames. Throws `invalid_value` if fewer are locked.
    void unlock(FrameCount frames);

private:
    class Recorder;
    std::unique_ptr<Recorder> recorder_;
};

} // namespace tapline
