#include "backends/backend.hpp"
#include "core/frame_ring.hpp"
#include "platform/semaphore.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <optional>
#include <thread>
#include <utility>

namespace tapline {
namespace {

constexpr std::chrono::milliseconds longest_worker_wait{100};

/// Passes audio between a device's real-time thread and a worker thread that runs the client. The real-time
/// thread only copies: it queues each cycle with its input, and plays what the worker made of an earlier one.
/// So the round trip stays constant even when the worker is late.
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
        const SampleTime end = queued_until_ + cycle.frames;
        if (end - served_until_.load() > backlog_ || !has_room()) {
            // The worker is too far behind. The next cycle that is queued reports these frames as an overrun.
            dropped_ += cycle.frames;
            return;
        }
        while (format_.freewheels && served_until_.load() < end - format_.buffering && !stopping) {
            std::this_thread::yield();
        }
        const auto ready =
            std::clamp<FrameCount>(served_until_.load() + format_.buffering - queued_until_, 0, cycle.frames);
        outputs_.read(queued_until_ - format_.buffering, cycle.output.first(ready));
        inputs_.write(queued_until_, cycle.input);
        queued_until_ = end;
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
            // Any of the library's threads may report a loss, so only the first writes its reason.
            loss_length_ = event.reason.copy(loss_.data(), loss_.size());
            lost_ = true;
            wake_.post();
        }
    }

    /// Runs the client on the calling thread, until the relay is interrupted or the device is lost.
    void serve(DeviceClient& client, const std::string& backend) noexcept {
        // Idle time is counted in waits and not by the clock, so that a process that was itself suspended
        // does not blame the device.
        for (int idle = 0; !stopping;) {
            if (taken_ != posted_) {
                serve_one(client, queue_[taken_ % queue_.size()]);
                ++taken_;
                idle = 0;
            } else if (lost_) {
                client.on_event({.kind = DeviceEvent::Kind::lost, .reason = {loss_.data(), loss_length_}});
                return;
            } else if (!wake_.wait_for(longest_worker_wait) &&
                       ++idle == device_patience / longest_worker_wait) {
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
    struct QueuedCycle {
        Timestamp time;
        FrameCount frames;
        FrameCount late;
        std::optional<FrameCount> xrun;
    };

    bool has_room() const noexcept { return posted_ - taken_ < queue_.size(); }

    void post(const QueuedCycle& queued) noexcept {
        queue_[posted_ % queue_.size()] = queued;
        ++posted_;
        wake_.post();
    }

    void serve_one(DeviceClient& client, const QueuedCycle& queued) noexcept {
        if (queued.xrun) {
            client.on_event({.kind = DeviceEvent::Kind::xrun, .frames = *queued.xrun});
        }
        if (queued.late > 0) {
            client.on_event({.kind = DeviceEvent::Kind::overrun, .frames = queued.late});
        }
        origin_ = origin_.value_or(queued.time);
        for (FrameCount done = 0; done < queued.frames; done += format_.period) {
            const FrameCount frames = std::min(queued.frames - done, format_.period);
            const Timestamp time{SampleTime{queued.time.sample_time - origin_->sample_time} + done,
                                 queued.time.host_time - origin_->host_time +
                                     elapsed_at(SampleTime{done}, format_.rate)};
            const AudioView input = input_.view().first(frames);
            const AudioView output = output_.view().first(frames);
            inputs_.read(served_until_, input);
            silence(output);
            client.on_cycle({.time = time, .frames = frames, .input = input, .output = output});
            outputs_.write(served_until_, output);
            served_until_ = served_until_.load() + frames;
        }
    }

    DeviceFormat format_;
    /// How far the worker may fall behind before cycles are dropped.
    FrameCount backlog_;
    FrameRing inputs_;
    FrameRing outputs_;
    std::vector<QueuedCycle> queue_ = std::vector<QueuedCycle>(4096);
    std::atomic<std::size_t> posted_ = 0;
    std::atomic<std::size_t> taken_ = 0;
    std::atomic<SampleTime> served_until_;
    platform::Semaphore wake_;

    // Only the real-time thread uses these.
    SampleTime queued_until_;
    FrameCount dropped_;
    std::optional<FrameCount> xrun_;

    // Only the worker uses these.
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
            // Closing can hang too, so the relay is destroyed on a thread that can be abandoned.
            within_deadline(spec_.backend, [relay = std::move(relay_)]() mutable { relay.reset(); });
        } catch (...) { // NOLINT(bugprone-empty-catch): the client is safe, and nothing more can be done.
        }
    }

private:
    void with_relay(const std::function<void(Relay&)>& work) {
        if (!relay_) {
            throw_device_error("the device has been stopped or given up; make another");
        }
        // The relay is taken out for the call. If the call hangs, it stays out, and no other call can use it.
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
