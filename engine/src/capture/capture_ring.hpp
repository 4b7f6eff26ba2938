#pragma once

#include <tapline/capture/sound_format.hpp>

#include <mutex>

namespace tapline {

/// A capture stream's frames, from when they are stored until they are unlocked. Any thread may call it, and
/// no call waits for a callback. Frames get their sample format when they are locked.
class CaptureRing {
public:
    explicit CaptureRing(const SoundFormat& format) : format_(format) {}

    /// Empties the ring, and makes it hold at least this many frames. Unless `for_bytes` is set, the memory
    /// for `lock_bytes` is left to its first call.
    void clear_for(FrameCount frames, bool for_bytes);
    /// Empties the ring, and takes back every lock.
    void reset();

    FrameCount room() const;
    FrameCount available() const;
    FrameCount locked() const;

    /// Stores what there is room for, up to the end of the current fragment, and returns how much that is.
    /// The fragment must divide the ring, or else the ring must be empty and long enough.
    FrameCount store(ConstAudioView audio, FrameCount fragment);
    /// These lock up to this many frames, or fewer where the ring wraps.
    ConstAudioView lock(FrameCount frames);
    SoundBytes lock_bytes(FrameCount frames);
    /// Frees the oldest locked frames, and passes over any that `reset` has taken back. Throws
    /// `invalid_value` if there are fewer of both.
    void unlock(FrameCount frames);

private:
    FrameCount place_of(FrameCount position) const { return position.count() % audio_.frames().count(); }
    AudioView take(FrameCount frames);

    SoundFormat format_;
    mutable std::mutex mutex_;
    AudioBuffer audio_;
    std::vector<std::byte> bytes_;
    /// These positions count frames from the last reset, and never wrap.
    FrameCount stored_until_;
    FrameCount locked_until_;
    FrameCount unlocked_until_;
    /// Frames that were locked at a reset, and that their holder may still unlock.
    FrameCount taken_back_;
};

} // namespace tapline
