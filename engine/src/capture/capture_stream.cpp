#include "capture/capture_ring.hpp"
#include "core/speakers.hpp"
#include "device/gap_counter.hpp"

#include <tapline/capture/capture_stream.hpp>
#include <tapline/convert/stream_adapter.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <thread>
#include <utility>

namespace tapline {
namespace {

/// What `close` throws inside a callback. If it leaves the callback, the stream closes after all.
class CloseInCallback final : public Error {
public:
    CloseInCallback()
        : Error(ErrorCode::called_from_callback,
                "a stream cannot be closed while its own callback runs; let this error end the callback, or "
                "stop the stream there and close it after") {}
};

/// The exception that is being handled, as the failure of a callback.
Error failure_of_callback(std::string_view name) {
    const auto failure = [&](ErrorCode code, std::string_view what) {
        return Error(code, fmt::format("a capture stream's {} callback threw: {}", name, what));
    };
    try {
        throw;
    } catch (const Error& error) {
        return failure(error.code(), error.what());
    } catch (const std::exception& error) {
        return failure(ErrorCode::callback_failed, error.what());
    } catch (...) {
        return failure(ErrorCode::callback_failed, "something that is no std::exception");
    }
}

void require_valid_capture(const CaptureOptions& options) {
    require_valid(options.format);
    constexpr std::size_t most_ring_frames = CaptureOptions::most_ring_frames;
    if (options.fragment < 1 || options.fragments < 1 ||
        options.fragments > most_ring_frames / options.fragment.size()) {
        throw Error(
            ErrorCode::invalid_value,
            fmt::format("a capture ring takes 1 to {} frames; change its fragments", most_ring_frames));
    }
    if (options.low_latency && !options.on_data && !options.on_bytes) {
        throw Error(ErrorCode::invalid_value,
                    "a low-latency stream cannot be polled; give it a data callback");
    }
    if (options.on_data && options.on_bytes) {
        throw Error(ErrorCode::invalid_value,
                    "a stream has one data callback; leave out `on_data` or `on_bytes`");
    }
    if (options.samples > SampleFormat::int8) {
        throw Error(ErrorCode::invalid_format, "there is no such sample format; name one of `SampleFormat`");
    }
}

} // namespace

/// The device's thread is never a real-time one, so a mutex may keep callbacks and control apart. Locking
/// and unlocking frames do without it, so that they never wait for a slow callback.
class CaptureStream::Recorder final : public DeviceClient {
public:
    Recorder(CaptureStream& stream, Device& device, CaptureOptions options)
        : stream_(&stream), device_(device), options_(std::move(options)), ring_(sound_format()) {
        require_valid_capture(options_);
        if (!options_.low_latency) {
            clear_ring_for(options_.fragment.size() * options_.fragments);
        }
        device.open({.rate = options_.format.rate,
                     .input_channels = options_.format.channels,
                     .layout = options_.format.layout});
        follow_device();
    }

    Recorder(const Recorder&) = delete;
    Recorder& operator=(const Recorder&) = delete;

    /// A failure that the program has not heard of would otherwise vanish with the stream.
    ~Recorder() {
        if (error_ && !is_error_known_) {
            std::ignore = std::fputs(("tapline: " + std::string{error_->what()} + "\n").c_str(), stderr);
        }
    }

    SoundFormat sound_format() const { return {options_.format, options_.samples}; }
    bool is_capturing() const { return capturing_; }
    bool is_in_callback() const { return callback_thread_ == std::this_thread::get_id(); }
    FrameCount lost() const { return all_lost_.load(); }

    FrameCount available() const {
        // A part of a fragment is kept for the data callback, so another callback could never lock it.
        return options_.low_latency || (is_pushed() && is_in_callback()) ? 0 : ring_.available();
    }
    FrameCount locked() const { return options_.low_latency ? 0 : ring_.locked(); }

    std::optional<Error> last_error() {
        const std::scoped_lock lock(error_mutex_);
        is_error_known_ = true;
        return error_;
    }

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
        ring_.reset();
    }

    void close() noexcept {
        report_last_loss();
        device_.stop();
    }

    /// Goes silent, for a stream that is destroyed inside its own callback.
    void abandon() noexcept {
        capturing_ = false;
        stream_ = nullptr;
    }

    ConstAudioView lock(FrameCount frames) { return ring_.lock(lockable(frames)); }
    SoundBytes lock_bytes(FrameCount frames) { return ring_.lock_bytes(lockable(frames)); }

    void unlock(FrameCount frames) {
        if (!options_.low_latency) {
            ring_.unlock(frames);
        }
    }

    void on_cycle(const DeviceCycle& cycle) noexcept override {
        const std::scoped_lock lock(mutex_);
        device_thread_ = std::this_thread::get_id();
        lose_device_frames(gaps_.before(cycle));
        ConstAudioView audio = adapter_->push(cycle.input);
        while (capturing_ && audio.frames() > 0) {
            audio = audio.after(take(audio));
        }
        if (!capturing_) {
            report_loss();
        }
    }

    void on_event(const DeviceEvent& event) noexcept override {
        using enum DeviceEvent::Kind;
        const std::scoped_lock lock(mutex_);
        device_thread_ = std::this_thread::get_id();
        gaps_.note(event);
        if (event.kind == rate_change || event.kind == channel_change) {
            lose_device_frames(gaps_.before_change());
            follow_device();
        } else if (event.kind == disconnect || event.kind == DeviceEvent::Kind::lost) {
            closed_ = closed_ || event.kind != disconnect;
            capturing_ = capturing_ && !closed_;
            report_loss();
            inform({.kind = CaptureInfo::Kind::device_lost});
        }
    }

private:
    bool is_pushed() const { return options_.on_data || options_.on_bytes; }
    void clear_ring_for(FrameCount frames) { ring_.clear_for(frames, options_.on_bytes != nullptr); }

    FrameCount lockable(FrameCount frames) const {
        if (is_pushed() && !is_in_callback()) {
            throw Error(ErrorCode::unsupported,
                        "the data callback gets this stream's frames; leave it out to poll");
        }
        return is_pushed() ? 0 : frames;
    }

    void follow_device() {
        const DeviceFormat format = device_.format();
        device_rate_ = format.rate;
        adapter_.emplace(format.input(), with_speakers_stated(options_.format), PrimeMethod::none,
                         format.period);
        if (options_.low_latency) {
            clear_ring_for(rescale(format.period, format.rate, options_.format.rate, Rounding::up) + 1);
        }
    }

    /// Counts frames towards the next overrun.
    void lose(FrameCount frames) {
        untold_loss_ += frames;
        all_lost_ += frames.count();
    }

    void lose_device_frames(FrameCount gap) {
        if (capturing_ && gap > 0) {
            lose(rescale(gap, device_rate_, options_.format.rate, Rounding::nearest));
        }
    }

    /// Stores audio up to the end of the current fragment, or drops all of it if the ring is full. Returns
    /// how many frames it has stored or dropped. With low latency, all of it is one fragment in an empty
    /// ring.
    FrameCount take(ConstAudioView audio) {
        if (options_.low_latency) {
            clear_ring_for(audio.frames());
        } else if (ring_.room() == 0) {
            lose(audio.frames());
            return audio.frames();
        }
        report_loss();
        if (!capturing_) {
            return 0;
        }
        const FrameCount fragment = options_.low_latency ? audio.frames() : options_.fragment;
        const FrameCount frames = ring_.store(audio, fragment);
        kept_ += frames;
        if (is_pushed() && ring_.available() == fragment) {
            deliver(fragment);
        }
        return frames;
    }

    /// Returns the failure of the callback, if it has thrown.
    template <typename Callback, typename Argument>
    std::optional<Error> call(std::string_view name, const Callback& callback, const Argument& argument) {
        std::optional<Error> failure;
        if (callback && stream_ != nullptr) {
            const std::thread::id outer = callback_thread_.exchange(std::this_thread::get_id());
            try {
                callback(*stream_, argument);
            } catch (const CloseInCallback&) {
                capturing_ = false;
                closed_ = true;
                stream_ = nullptr;
            } catch (...) {
                failure = failure_of_callback(name);
            }
            callback_thread_ = outer;
        }
        return failure;
    }

    void deliver(FrameCount frames) {
        const auto timed = [&](const auto& callback, const auto& data) {
            const std::chrono::nanoseconds start = device_.now();
            const std::optional<Error> failure = call("data", callback, data);
            return std::pair{failure, device_.now() - start};
        };
        const auto [failure, taken] = options_.on_data ? timed(options_.on_data, ring_.lock(frames))
                                                       : timed(options_.on_bytes, ring_.lock_bytes(frames));
        if (failure) {
            report_failure(*failure);
        }
        if (options_.watchdog.count() > 0 && taken > options_.watchdog) {
            inform({.kind = CaptureInfo::Kind::slow_callback, .duration = taken});
        }
    }

    void inform(CaptureInfo info) {
        info.at = kept_;
        if (const std::optional<Error> failure = call("info", options_.on_info, info)) {
            report_failure(*failure);
        }
    }

    void report_failure(const Error& failure) {
        {
            const std::scoped_lock lock(error_mutex_);
            error_ = failure;
            is_error_known_ = false;
        }
        // Should this call fail too, the failure that it tells of is the one to keep.
        call("info", options_.on_info, CaptureInfo{.kind = CaptureInfo::Kind::callback_failed, .at = kept_});
    }

    void report_loss() {
        if (untold_loss_ > 0) {
            inform({.kind = CaptureInfo::Kind::overrun, .frames = std::exchange(untold_loss_, 0)});
            loss_told_.notify_all();
        }
    }

    /// Ends capture. Only the device's thread may tell of an overrun that is still going on, so another waits
    /// for the next cycle, which a simulator that nobody advances never gives.
    void report_last_loss() {
        constexpr std::chrono::milliseconds margin{100};
        std::unique_lock lock(mutex_);
        capturing_ = false;
        closed_ = true;
        if (device_thread_ == std::this_thread::get_id()) {
            report_loss();
        } else if (untold_loss_ > 0 && options_.on_info && stream_ != nullptr) {
            const auto period = elapsed_at(SampleTime{device_.format().period}, device_rate_);
            loss_told_.wait_for(lock, period + margin, [&] { return untold_loss_ == 0; });
        }
        stream_ = nullptr;
    }

    /// It is null once no callback may come any more.
    CaptureStream* stream_;
    Device& device_;
    CaptureOptions options_;
    CaptureRing ring_;
    SampleRate device_rate_;
    std::optional<StreamAdapter> adapter_;
    GapCounter gaps_{SampleTime::never()};
    SampleTime kept_;
    FrameCount untold_loss_;
    std::atomic<std::int64_t> all_lost_ = 0;

    std::recursive_mutex mutex_;
    std::condition_variable_any loss_told_;
    std::thread::id device_thread_;
    std::atomic<std::thread::id> callback_thread_;
    std::atomic<bool> capturing_ = false;
    bool started_ = false;
    bool closed_ = false;

    std::mutex error_mutex_;
    std::optional<Error> error_;
    bool is_error_known_ = false;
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
    return sound_format().format;
}

SoundFormat CaptureStream::sound_format() const {
    return recorder_->sound_format();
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
        throw CloseInCallback();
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
    return recorder_->lock(frames);
}

SoundBytes CaptureStream::lock_bytes(FrameCount frames) {
    return recorder_->lock_bytes(frames);
}

void CaptureStream::unlock(FrameCount frames) {
    recorder_->unlock(frames);
}

FrameCount CaptureStream::lost() const {
    return recorder_->lost();
}

std::optional<Error> CaptureStream::last_error() const {
    return recorder_->last_error();
}

} // namespace tapline
