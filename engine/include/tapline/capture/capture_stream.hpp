#pragma once

#include <tapline/device/device.hpp>

#include <functional>
#include <memory>

namespace tapline {

class CaptureStream;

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
    /// Where in the stream, which counts the frames that were kept.
    SampleTime at;
    FrameCount frames;
    std::chrono::nanoseconds duration{0};
};

struct CaptureOptions {
    static constexpr std::size_t most_ring_frames = std::size_t{1} << 26U;

    /// The stream's, whatever the device's is or becomes.
    Format format;
    /// The ring holds `fragments` of this size.
    FrameCount fragment = 256;
    std::size_t fragments = 4;
    /// No ring and no locks: the data callback gets each cycle as it comes, valid for the call.
    bool low_latency = false;
    /// Gets each fragment, locked. Without it, poll with `lock`.
    std::function<void(CaptureStream&, ConstAudioView)> on_data;
    /// On the same thread. Neither may throw.
    std::function<void(CaptureStream&, const CaptureInfo&)> on_info;
    /// 0 for no watchdog.
    std::chrono::nanoseconds watchdog = std::chrono::milliseconds{1};
};

/// Records a device's input into a ring. Locked frames stay as they are until they are unlocked.
/// Every call but `close` is safe inside a callback and from any thread; one thread at a time may lock.
class CaptureStream {
public:
    /// Opens the device, which must outlive the stream.
    CaptureStream(Device& device, CaptureOptions options);
    CaptureStream(const CaptureStream&) = delete;
    CaptureStream& operator=(const CaptureStream&) = delete;
    /// Closes. Inside a callback it cannot: the stream goes silent, and its memory is never freed.
    ~CaptureStream();

    Format format() const;
    void start();
    /// Keeps what is in the ring. From outside a callback, it waits for one that is running.
    void stop();
    bool is_capturing() const;
    /// Empties the ring, and takes back every lock.
    void reset();
    /// Stops the device for good. Inside a callback it throws `called_from_callback`, and changes nothing.
    void close();

    /// The frames that are captured and not yet locked.
    FrameCount available() const;
    FrameCount locked() const;
    /// Locks up to this many of them; fewer where the ring wraps. Only for a stream without a data callback.
    ConstAudioView lock(FrameCount frames);
    /// Frees the oldest locked frames. Throws `invalid_value` if fewer are locked.
    void unlock(FrameCount frames);

private:
    class Recorder;
    std::unique_ptr<Recorder> recorder_;
};

} // namespace tapline
