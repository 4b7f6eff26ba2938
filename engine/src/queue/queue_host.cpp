#include "platform/float_environment.hpp"
#include "queue/queue_core.hpp"

#include <utility>

namespace tapline {
namespace {

template <typename Make>
QueueResult add_queue(QueueHost::State& host, std::shared_ptr<AudioQueue>& queue, Make make) {
    const std::scoped_lock lock(host.mutex);
    try {
        queue = host.queues.emplace_back(make());
        return QueueResult::ok;
    } catch (const Error& error) {
        return error.code() == ErrorCode::codec_unavailable ? QueueResult::codec_not_found
                                                            : QueueResult::unsupported_format;
    }
}

} // namespace

bool QueueDevice::start() {
    try {
        if (!running && !lost_) {
            device.start(*this);
            running = true;
        }
    } catch (const Error&) {
        return false;
    }
    return running;
}

std::vector<std::shared_ptr<QueueCore>> QueueDevice::queues() const {
    std::vector<std::shared_ptr<QueueCore>> own = host_.queues;
    std::erase_if(own, [this](const auto& queue) { return !queue->is_on(*this); });
    return own;
}

void QueueDevice::on_cycle(const DeviceCycle& cycle) noexcept {
    const std::scoped_lock lock(host_.mutex);
    const FloatEnvironment environment;
    time = {cycle.time.sample_time + cycle.frames,
            cycle.time.host_time + elapsed_at(SampleTime{cycle.frames}, format.rate)};
    for (const auto& queue : queues()) {
        queue->on_device_cycle(cycle);
    }
}

// NOLINTNEXTLINE(bugprone-exception-escape): only a callback could throw, and none may.
void QueueDevice::on_event(const DeviceEvent& event) noexcept {
    const std::scoped_lock lock(host_.mutex);
    if (event.kind == DeviceEvent::Kind::rate_change || event.kind == DeviceEvent::Kind::channel_change) {
        format = device.format();
    }
    lost_ = event.kind == DeviceEvent::Kind::lost;
    running = !lost_;
    for (const auto& queue : queues()) {
        queue->on_device_event(event);
    }
}

QueueHost::QueueHost() : state_(std::make_shared<State>()) {}

// NOLINTNEXTLINE(bugprone-exception-escape): each queue has an owner, so it can share itself.
QueueHost::~QueueHost() {
    // The lock is not held here, since stopping a device waits for its last cycle, which takes the lock.
    for (const QueueDevice& each : state_->devices) {
        each.device.stop();
    }
    const std::scoped_lock lock(state_->mutex);
    for (const auto& queue : std::exchange(state_->queues, {})) {
        queue->invalidate();
    }
}

void QueueHost::add_device(std::string name, Device& device, const DeviceRequest& request) {
    device.open(request);
    const std::scoped_lock lock(state_->mutex);
    state_->devices.emplace_back(*state_, std::move(name), device);
}

QueueResult QueueHost::new_output(const StreamFormat& format, AudioQueue::BufferCallback callback,
                                  std::shared_ptr<AudioQueue>& queue, Executor executor) {
    return add_queue(*state_, queue, [&] {
        return make_output_queue({state_, format, std::move(callback), std::move(executor)});
    });
}

QueueResult QueueHost::new_input(StreamFormat format, AudioQueue::BufferCallback callback,
                                 std::shared_ptr<AudioQueue>& queue, Executor executor) {
    return add_queue(*state_, queue, [&] {
        if (format.format.rate.hz() == 0 && !state_->devices.empty()) {
            format.format.rate = state_->devices.front().format.rate;
        }
        return make_input_queue({state_, format, std::move(callback), std::move(executor)});
    });
}

} // namespace tapline
