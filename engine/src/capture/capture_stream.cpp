#include "core/speakers.hpp"
#include "device/gap_counter.hpp"

#include <tapline/capture/capture_stream.hpp>
#include <tapline/convert/stream_adapter.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>

namespace tapline {

/// The device's thread is never a real-time one, so a mutex may keep callbacks and control apart. Locking
/// and unlocking frames do without it, so that they never wait for a slow callback.
class CaptureStream::Recorder final : public DeviceClient {
public:
    Recorder(CaptureStream& stream, Device& device, CaptureOptions options)
        : stream_(&stream), device_(device), options_(std::move(options)) {
        require_valid(options_.format);
        constexpr std::size_t most_ring_frames = CaptureOptions::most_ring_frames;
        if (options_.fragment < 1 || options_.fragments < 1 ||
            options_.fragments > most_ring_frames / options_.fragment.size()) {
            throw Error(
                ErrorCode::invalid_value,
                fmt::format("a capture ring takes 1 to {} frames; change its fragments", most_ring_frames));
        }
        if (options_.low_latency && !options_.on_data) {
            throw Error(ErrorCode::invalid_value,
                        "a low-latency stream cannot be polled; give it a data callback");
        }
        ring_ = AudioBuffer(options_.format.channels,
                            options_.low_latency ? 0 : options_.fragment.size() * options_.fragments);
        device.open({.rate = options_.format.rate,
                     .input_channels = options_.format.channels,
                     .layout = options_.format.layout});
        follow_device();
    }

    Recorder(const Recorder&) = delete;
    Recorder& operator=(const Recorder&) = delete;
    ~Recorder() = default;

    const CaptureOptions& options() const { return options_; }
    bool is_capturing() const { return capturing_; }
    bool is_in_callback() const { return callback_thread_ == std::this_thread::get_id(); }
    FrameCount available() const {
        return options_.low_latency ? 0 : std::max<FrameCount>(stored_until_ - locked_until_, 0);
    }
    FrameCount locked() const { return std::max<FrameCount>(locked_until_ - unlocked_until_, 0); }

    void start() {
        const std::scoped_lock lock(mutex_);
        if (closed_) {
            throw Error(ErrorCode::device_failed,
                        "the stream is closed, or its device is lost; open another");
        }
        if (!started_) {
            device_.start(*this);
            started_ = true;
        }
        capturing_ = true;
    }

    void stop() {
        const std::scoped_lock lock(mutex_);
        capturing_ = false;
    }

    void reset() {
        const std::scoped_lock lock(mutex_);
        const auto ring = std::max<std::int64_t>(ring_.frames().count(), 1);
        // Skipping to the ring's start keeps every fragment in one piece.
        skipped_ += (ring - (stored_until_ % ring)) % ring;
        unlocked_until_ = locked_until_ = stored_until_ = (stored_until_ + ring - 1) / ring * ring;
    }

    void close() noexcept {
        device_.stop();
        const std::scoped_lock lock(mutex_);
        report_loss();
        capturing_ = false;
        closed_ = true;
    }

    /// Goes silent, for a stream that is destroyed inside its own callback.
    void abandon() noexcept {
        capturing_ = false;
        stream_ = nullptr;
    }

    ConstAudioView lock(FrameCount frames) {
        const FrameCount place = locked_until_ % ring_.frames().count();
        frames = std::clamp<FrameCount>(frames, 0, std::min(available(), ring_.frames() - place));
        locked_until_ += frames.count();
        return ring_.view().slice(place, frames);
    }

    void unlock(FrameCount frames) {
        for (std::int64_t freed = unlocked_until_; frames >= 0 && freed + frames <= locked_until_.load();) {
            if (unlocked_until_.compare_exchange_weak(freed, freed + frames.count())) {
                return;
            }
        }
        throw Error(ErrorCode::invalid_value,
                    fmt::format("cannot unlock {} frames, since {} are locked; unlock each frame once",
                                frames.count(), locked().count()));
    }

    void on_cycle(const DeviceCycle& cycle) noexcept override {
        const std::scoped_lock lock(mutex_);
        lose(gaps_.before(cycle));
        ConstAudioView audio = adapter_->push(cycle.input);
        while (capturing_ && audio.frames() > 0) {
            audio = audio.after(options_.low_latency ? pass_on(audio) : store(audio));
        }
        if (!capturing_) {
            report_loss();
        }
    }

    void on_event(const DeviceEvent& event) noexcept override {
        using enum DeviceEvent::Kind;
        const std::scoped_lock lock(mutex_);
        gaps_.note(event);
        if (event.kind == rate_change || event.kind == channel_change) {
            lose(gaps_.before_change());
            follow_device();
        } else if (event.kind == disconnect || event.kind == lost) {
            closed_ = event.kind == lost;
            capturing_ = capturing_ && !closed_;
            report_loss();
            inform({.kind = CaptureInfo::Kind::device_lost});
        }
    }

private:
    void follow_device() {
        const DeviceFormat format = device_.format();
        device_rate_ = format.rate;
        adapter_.emplace(format.input(), with_speakers_stated(options_.format), PrimeMethod::none,
                         format.period);
    }

    /// Counts a gap in the device's frames towards the next overrun.
    void lose(FrameCount gap) {
        if (capturing_ && gap > 0) {
            lost_ += rescale(gap, device_rate_, options_.format.rate, Rounding::nearest);
        }
    }

    /// Hands a cycle straight to a low-latency stream's callback. Returns its length.
    FrameCount pass_on(ConstAudioView audio) {
        report_loss();
        stored_until_ += audio.frames().count();
        deliver(audio);
        return audio.frames();
    }

    /// Stores audio up to the end of the current fragment, or drops all of it if the ring is full. Returns
    /// how many frames it has stored or dropped.
    FrameCount store(ConstAudioView audio) {
        const auto room = [&] { return ring_.frames() - (stored_until_ - unlocked_until_); };
        if (room() == 0) {
            lost_ += audio.frames();
            return audio.frames();
        }
        report_loss();
        const std::int64_t fragment = options_.fragment.count();
        const auto frames =
            std::min<FrameCount>({audio.frames(), room(), fragment - (stored_until_ % fragment)});
        copy(audio.first(frames), ring_.view().after(stored_until_ % ring_.frames().count()));
        stored_until_ += frames.count();
        if (options_.on_data && available() == fragment) {
            deliver(lock(fragment));
        }
        return frames;
    }

    template <typename Callback, typename Argument>
    void call(const Callback& callback, const Argument& argument) {
        if (callback && stream_ != nullptr) {
            const std::thread::id outer = callback_thread_.exchange(std::this_thread::get_id());
            callback(*stream_, argument);
            callback_thread_ = outer;
        }
    }

    void deliver(ConstAudioView audio) {
        const std::chrono::nanoseconds start = device_.now();
        call(options_.on_data, audio);
        if (const std::chrono::nanoseconds taken = device_.now() - start;
            options_.watchdog.count() > 0 && taken > options_.watchdog) {
            inform({.kind = CaptureInfo::Kind::slow_callback, .duration = taken});
        }
    }

    void inform(CaptureInfo info) {
        info.at = SampleTime{stored_until_ - skipped_};
        call(options_.on_info, info);
    }

    void report_loss() {
        if (lost_ > 0) {
            inform({.kind = CaptureInfo::Kind::overrun, .frames = std::exchange(lost_, 0)});
        }
    }

    CaptureStream* stream_;
    Device& device_;
    CaptureOptions options_;
    SampleRate device_rate_;
    std::optional<StreamAdapter> adapter_;
    GapCounter gaps_{SampleTime::never()};
    FrameCount lost_;

    AudioBuffer ring_;
    /// These positions count frames from the start and never wrap. They include `skipped_`, which `reset` has
    /// jumped over.
    std::atomic<std::int64_t> stored_until_ = 0;
    std::atomic<std::int64_t> locked_until_ = 0;
    std::atomic<std::int64_t> unlocked_until_ = 0;
    std::int64_t skipped_ = 0;

    std::recursive_mutex mutex_;
    std::atomic<std::thread::id> callback_thread_;
    std::atomic<bool> capturing_ = false;
    bool started_ = false;
    bool closed_ = false;
};

CaptureStream::CaptureStream(Device& device, CaptureOptions options)
    : recorder_(std::make_unique<Recorder>(*this, device, std::move(options))) {}

CaptureStream::~CaptureStream() {
    if (recorder_->is_in_callback()) {
        recorder_.release()->abandon();
    } else {
        recorder_->close();
    }
}

Format CaptureStream::format() const {
    return recorder_->options().format;
}

void CaptureStream::start() {
    recorder_->start();
}

void CaptureStream::stop() {
    recorder_->stop();
}

bool CaptureStream::is_capturing() const {
    return recorder_->is_capturing();
}

void CaptureStream::reset() {
    recorder_->reset();
}

void CaptureStream::close() {
    if (recorder_->is_in_callback()) {
        throw Error(ErrorCode::called_from_callback,
                    "a stream cannot be closed from its own callback; stop it there, and close it after");
    }
    recorder_->close();
}

FrameCount CaptureStream::available() const {
    return recorder_->available();
}

FrameCount CaptureStream::locked() const {
    return recorder_->locked();
}

ConstAudioView CaptureStream::lock(FrameCount frames) {
    if (recorder_->options().on_data) {
        throw Error(ErrorCode::unsupported,
                    "the data callback gets this stream's frames; leave it out to poll");
    }
    return recorder_->lock(frames);
}

void CaptureStream::unlock(FrameCount frames) {
    recorder_->unlock(frames);
}

} // namespace tapline
