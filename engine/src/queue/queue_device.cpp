#include "queue/queue_core.hpp"

#include <utility>

namespace tapline {

QueueDevice::QueueDevice(QueueHost::State& host, std::string device_name, Device& own)
    : name(std::move(device_name)), device(own), format(own.format()), host_(host), time_set_at_(own.now()) {}

bool QueueDevice::start() {
    if (running_ || lost_) {
        return running_;
    }
    if (stopping_) {
        stop();
    }
    const std::optional<Timestamp> first = device.first_cycle();
    try {
        running_ = true;
        device.start(*this);
    } catch (const Error&) {
        running_ = false;
        return false;
    }
    if (first) {
        set_time(*first, 0);
    }
    follow_format();
    return running_;
}

void QueueDevice::stop() {
    running_ = false;
    stopping_ = has_time_ = false;
    device.stop();
}

bool QueueDevice::is_unused() const {
    return running_ && std::ranges::none_of(host_.queues, [this](const auto& queue) {
               return queue->is_on(*this) && queue->uses_device();
           });
}

Timestamp QueueDevice::current_time() const {
    return has_clock() ? time : Timestamp{time.sample_time, time.host_time + (device.now() - time_set_at_)};
}

void QueueDevice::set_time(Timestamp next, FrameCount later) {
    if (!has_time_ && next.host_time.count() == 0) {
        host_time_offset_ = current_time().host_time;
    }
    time = {next.sample_time + later,
            next.host_time + host_time_offset_ + elapsed_at(SampleTime{later}, format.rate)};
    time_set_at_ = device.now();
    has_time_ = true;
}

void QueueDevice::follow_format() {
    format = device.format();
    for (const auto& queue : queues()) {
        queue->on_format_change();
    }
}

std::vector<std::shared_ptr<QueueCore>> QueueDevice::queues() const {
    std::vector<std::shared_ptr<QueueCore>> own = host_.queues;
    std::erase_if(own, [this](const auto& queue) { return !queue->is_on(*this); });
    return own;
}

std::unique_lock<std::recursive_timed_mutex> QueueDevice::lock_while_running() {
    std::unique_lock lock(host_.mutex, std::defer_lock);
    // ThreadSanitizer does not follow every C library's waits on the steady clock.
    while (running_ &&
           !lock.try_lock_until(std::chrono::system_clock::now() + std::chrono::milliseconds{1})) {
    }
    return running_ ? std::move(lock) : std::unique_lock<std::recursive_timed_mutex>{};
}

// NOLINTNEXTLINE(bugprone-exception-escape): only a callback could throw, and none may.
void QueueDevice::on_cycle(const DeviceCycle& cycle) noexcept {
    const auto lock = lock_while_running();
    if (!lock) {
        return;
    }
    const QueueHost::State::Visit visit(host_);
    set_time(cycle.time, cycle.frames);
    for (const auto& queue : queues()) {
        if (queue->is_on(*this)) {
            queue->on_device_cycle(cycle);
        }
    }
    if (is_unused() && device.request_stop()) {
        running_ = false;
        stopping_ = true;
    }
}

// NOLINTNEXTLINE(bugprone-exception-escape): only a callback could throw, and none may.
void QueueDevice::on_event(const DeviceEvent& event) noexcept {
    const auto lock = lock_while_running();
    if (!lock) {
        return;
    }
    const QueueHost::State::Visit visit(host_);
    lost_ = event.kind == DeviceEvent::Kind::lost;
    running_ = !lost_;
    for (const auto& queue : queues()) {
        if (queue->is_on(*this)) {
            queue->on_device_event(event);
        }
    }
    if (event.kind == DeviceEvent::Kind::rate_change || event.kind == DeviceEvent::Kind::channel_change) {
        follow_format();
    }
}

} // namespace tapline
