#include "backends/backend.hpp"
#include "core/frame_ring.hpp"

#include <fmt/core.h>
#include <semaphore.h>

#include <array>
#include <atomic>
#include <thread>
#include <utility>

namespace tapline {
namespace {

/// Posting never blocks, so a real-time thread may.
class Semaphore {
public:
    Semaphore() { ::sem_init(&semaphore_, 0, 0); }
    Semaphore(const Semaphore&) = delete;
    Semaphore& operator=(const Semaphore&) = delete;
    ~Semaphore() { ::sem_destroy(&semaphore_); }

    void post() noexcept { ::sem_post(&semaphore_); }

    /// For a tenth of a second at most.
    bool wait() noexcept {
        timespec until{};
        std::ignore = std::timespec_get(&until, TIME_UTC);
        until.tv_nsec += std::nano::den / 10;
        until.tv_sec += until.tv_nsec / std::nano::den;
        until.tv_nsec %= std::nano::den;
        return ::sem_timedwait(&semaphore_, &until) == 0;
    }

private:
    sem_t semaphore_{};
};

/// Stands between a real-time thread and a worker. The first only copies: it notes each cycle with its input,
/// and plays what the worker made of an earlier one. So the round trip is constant, even if the worker is
/// late.
class Relay final : public DeviceClient {
public:
    explicit Relay(std::unique_ptr<Device> inner) : device(std::move(inner)) {}
    Relay(const Relay&) = delete;
    Relay& operator=(const Relay&) = delete;
    ~Relay() { device.reset(); }

    void prepare(const DeviceFormat& format) {
        format_ = format;
        backlog_ = format.buffering + format.rate.hz();
        inputs_ = FrameRing(format.input_channels, backlog_);
        outputs_ = FrameRing(format.output_channels, backlog_ + format.buffering + format.period);
        input_ = AudioBuffer(format.input_channels, format.period);
        output_ = AudioBuffer(format.output_channels, format.period);
    }

    void on_cycle(const DeviceCycle& cycle) noexcept override {
        const SampleTime end = noted_ + cycle.frames;
        if (end - served_.load() > backlog_ || !has_room()) {
            // The cycle is dropped, and the jump in the next one's time tells of it.
            dropped_ += cycle.frames;
            return;
        }
        while (format_.freewheels && served_.load() < end - format_.buffering && !stopping) {
            std::this_thread::yield();
        }
        const auto ready =
            std::clamp<FrameCount>(served_.load() + format_.buffering - noted_, 0, cycle.frames);
        outputs_.read(noted_ - format_.buffering, cycle.output.first(ready));
        inputs_.write(noted_, cycle.input);
        noted_ = end;
        const FrameCount late = format_.output_channels > 0 ? cycle.frames - ready : 0;
        post({.time = cycle.time,
              .frames = cycle.frames,
              .late = late + std::exchange(dropped_, 0),
              .xrun = std::exchange(xrun_, {})});
    }

    void on_event(const DeviceEvent& event) noexcept override {
        if (event.kind != DeviceEvent::Kind::lost) {
            xrun_ = xrun_.value_or(0) + event.frames;
        } else if (!losing_.exchange(true)) {
            // This may come from any of the library's threads.
            loss_length_ = event.reason.copy(loss_.data(), loss_.size());
            lost_ = true;
            wake_.post();
        }
    }

    /// The worker's loop.
    void serve(DeviceClient& client, const std::string& backend) noexcept {
        // Counted in waits and not by the clock, so that a process that was itself held up does not blame the
        // device.
        for (int idle = 0; !stopping;) {
            if (taken_ != posted_) {
                serve_one(client, notes_[taken_ % notes_.size()]);
                ++taken_;
                idle = 0;
            } else if (lost_) {
                client.on_event({.kind = DeviceEvent::Kind::lost, .reason = {loss_.data(), loss_length_}});
                return;
            } else if (!wake_.wait() && ++idle == 10 * device_patience.count()) {
                const std::string reason = fmt::format(
                    "{} has asked for no audio in {} s; check that its server or device is running", backend,
                    device_patience.count());
                client.on_event({.kind = DeviceEvent::Kind::lost, .reason = reason});
                return;
            }
        }
    }

    void interrupt() noexcept {
        stopping = true;
        wake_.post();
    }

    std::unique_ptr<Device> device;
    std::atomic<bool> stopping = false;

private:
    struct Note {
        Timestamp time;
        FrameCount frames;
        FrameCount late;
        std::optional<FrameCount> xrun;
    };

    bool has_room() const noexcept { return posted_ - taken_ < notes_.size(); }

    void post(const Note& note) noexcept {
        notes_[posted_ % notes_.size()] = note;
        ++posted_;
        wake_.post();
    }

    void serve_one(DeviceClient& client, const Note& note) noexcept {
        if (note.xrun) {
            client.on_event({.kind = DeviceEvent::Kind::xrun, .frames = *note.xrun});
        }
        if (note.late > 0) {
            client.on_event({.kind = DeviceEvent::Kind::overrun, .frames = note.late});
        }
        origin_ = origin_.value_or(note.time);
        for (FrameCount done = 0; done < note.frames; done += format_.period) {
            const FrameCount frames = std::min(note.frames - done, format_.period);
            const Timestamp time{SampleTime{note.time.sample_time - origin_->sample_time} + done,
                                 note.time.host_time - origin_->host_time +
                                     elapsed_at(SampleTime{done}, format_.rate)};
            const AudioView input = input_.view().first(frames);
            const AudioView output = output_.view().first(frames);
            inputs_.read(served_, input);
            silence(output);
            client.on_cycle({.time = time, .frames = frames, .input = input, .output = output});
            outputs_.write(served_, output);
            served_ = served_.load() + frames;
        }
    }

    DeviceFormat format_;
    /// How far the worker may fall behind before cycles are dropped.
    FrameCount backlog_;
    FrameRing inputs_;
    FrameRing outputs_;
    std::vector<Note> notes_ = std::vector<Note>(4096);
    std::atomic<std::size_t> posted_ = 0;
    std::atomic<std::size_t> taken_ = 0;
    std::atomic<SampleTime> served_;
    Semaphore wake_;

    // The real-time thread's.
    SampleTime noted_;
    FrameCount dropped_;
    std::optional<FrameCount> xrun_;

    // The worker's.
    AudioBuffer input_;
    AudioBuffer output_;
    std::optional<Timestamp> origin_;

    std::atomic<bool> losing_ = false;
    std::atomic<bool> lost_ = false;
    std::array<char, 256> loss_{};
    std::size_t loss_length_ = 0;
};

class BufferedDevice final : public Device {
public:
    BufferedDevice(std::unique_ptr<Device> device, RealDeviceSpec spec)
        : relay_(std::make_shared<Relay>(std::move(device))), spec_(std::move(spec)) {}
    ~BufferedDevice() override { BufferedDevice::stop(); }

    void open(const DeviceRequest& request) override {
        with_relay([request](Relay& relay) { relay.device->open(request); });
        format_ = relay_->device->format();
        require_valid({format_.rate, std::max(format_.input_channels, format_.output_channels)});
        format_.buffering = std::max(format_.period + format_.period,
                                     Duration::seconds(spec_.buffering.count(), 1000).frames(format_.rate));
        format_.output_latency += format_.buffering;
        format_.round_trip += format_.buffering;
        relay_->prepare(format_);
    }

    DeviceFormat format() const override { return format_; }

    void start(DeviceClient& client) override {
        if (format_.period == 0 || worker_.joinable()) {
            throw_device_error("a device is started once, after it is opened");
        }
        with_relay([](Relay& relay) { relay.device->start(relay); });
        worker_ = std::thread([this, &client] { relay_->serve(client, spec_.backend); });
    }

    void stop() noexcept override {
        if (!relay_) {
            return;
        }
        relay_->interrupt();
        if (worker_.joinable()) {
            worker_.join();
        }
        try {
            // Closing can hang too, so the last owner is the thread that may be given up.
            within_deadline(spec_.backend, [relay = std::move(relay_)]() mutable { relay.reset(); });
        } catch (...) { // NOLINT(bugprone-empty-catch): the client is safe, and nothing more can be done.
        }
    }

private:
    void with_relay(const std::function<void(Relay&)>& work) {
        if (!relay_) {
            throw_device_error("the device has been stopped or given up; make another");
        }
        // While a call that hangs holds the relay, no other may use it.
        const std::shared_ptr<Relay> relay = std::move(relay_);
        const auto failure = std::make_shared<std::exception_ptr>();
        within_deadline(spec_.backend, [relay, work, failure] {
            try {
                work(*relay);
            } catch (...) {
                *failure = std::current_exception();
            }
        });
        relay_ = relay;
        if (*failure) {
            std::rethrow_exception(*failure);
        }
    }

    std::shared_ptr<Relay> relay_;
    RealDeviceSpec spec_;
    DeviceFormat format_;
    std::thread worker_;
};

} // namespace

std::unique_ptr<Device> make_buffered_device(std::unique_ptr<Device> device, const RealDeviceSpec& spec) {
    return std::make_unique<BufferedDevice>(std::move(device), spec);
}

} // namespace tapline
