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
    } catch (const std::exception&) {
        return QueueResult::unsupported_format;
    }
}

} // namespace

void QueueHost::State::stop_unused_devices() {
    for (QueueDevice& device : devices) {
        if (visits == 0 && device.is_unused()) {
            device.stop();
        }
    }
}

QueueHost::QueueHost() : state_(std::make_shared<State>()) {}

// NOLINTNEXTLINE(bugprone-exception-escape): each queue has an owner, so it can share itself.
QueueHost::~QueueHost() {
    const std::scoped_lock lock(state_->mutex);
    for (QueueDevice& device : state_->devices) {
        device.stop();
    }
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
