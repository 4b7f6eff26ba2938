#pragma once

#include <tapline/graph/tap.hpp>

#include <atomic>
#include <memory>

namespace tapline {

/// Gathers a bus's frames into buffers of one size.
class Tap {
public:
    Tap(TapOptions options, TapCallback callback)
        : options_(std::move(options)), callback_(std::move(callback)) {}

    Tap(const Tap&) = delete;
    Tap& operator=(const Tap&) = delete;
    ~Tap();

    /// [any thread] Allocates a buffer for a format that the bus has or is about to have, unless there is
    /// one.
    void prepare(const Format& format, SampleRate engine_rate);
    /// [render] Takes the frames that lie in the windows, and delivers each buffer that fills. A change of
    /// format or a gap ends a buffer. Throws what the callback throws.
    void write(const Format& format, SampleTime time, ConstAudioView audio, const StreamClock& clock);
    /// Delivers the partial buffer, if there is one. Throws what the callback throws.
    void flush();
    /// Takes no more frames, even from the block that it is in.
    void close() noexcept { closed_ = true; }

    /// Links the taps that were removed from inside a callback, without allocating.
    std::unique_ptr<Tap> next_retired;

private:
    /// The buffers form a list that only grows, so the render thread can read it while one is added.
    struct Buffer {
        Format format;
        SampleRate engine_rate;
        AudioBuffer audio;
        Buffer* next = nullptr;
    };

    Buffer* find(const Format& format) const noexcept;
    void write(const TimeRange& window, SampleTime time, ConstAudioView audio, const StreamClock& clock);

    TapOptions options_;
    TapCallback callback_;
    std::atomic<Buffer*> buffers_ = nullptr;
    Buffer* filling_ = nullptr;
    SampleTime expected_;
    Timestamp start_;
    FrameCount offset_;
    FrameCount filled_;
    bool closed_ = false;
};

/// The place for a bus's tap, which the render thread reads without a lock.
class TapSlot {
public:
    TapSlot() = default;
    TapSlot(const TapSlot&) = delete;
    TapSlot& operator=(const TapSlot&) = delete;
    ~TapSlot() { take(); }

    Tap* get() const noexcept { return tap_; }

    /// Returns false, and destroys the tap, if the slot already has one.
    bool put(std::unique_ptr<Tap> tap) noexcept {
        Tap* empty = nullptr;
        return tap_.compare_exchange_strong(empty, tap.get()) && tap.release() != nullptr;
    }

    /// Empties the slot. A render call that has already begun may still be using the tap.
    std::unique_ptr<Tap> take() noexcept { return std::unique_ptr<Tap>{tap_.exchange(nullptr)}; }

private:
    std::atomic<Tap*> tap_ = nullptr;
};

} // namespace tapline
