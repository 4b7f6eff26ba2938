// A queue's time, its device's, and its timelines.

#include "queue/queue_core.hpp"

#include <utility>

namespace tapline {

using enum QueueResult;

QueueResult QueueCore::create_timeline(Token& timeline) {
    return with_lock([&] {
        timeline = ++last_token_;
        timelines_[timeline] = false;
        return ok;
    });
}

QueueResult QueueCore::dispose_timeline(Token timeline) {
    return with_lock([&] { return timelines_.erase(timeline) == 1 ? ok : bad_argument; });
}

void QueueCore::note_discontinuity() {
    for (auto& [timeline, found] : timelines_) {
        found = true;
    }
}

QueueResult QueueCore::discontinuity(Token timeline, bool& found) {
    return with_lock([&] {
        if (!timelines_.contains(timeline)) {
            return bad_argument;
        }
        found = std::exchange(timelines_[timeline], false);
        return ok;
    });
}

QueueResult QueueCore::current_time(SampleTime& time) {
    return with_lock([&] {
        time = now();
        if (start_at_ && !begun_) {
            const FrameCount wait = std::max(*start_at_, device->time.sample_time) - device->time.sample_time;
            time = time -
                   rescale(std::min(wait, furthest), device->format.rate, stream.format.rate, Rounding::up);
        }
        return state == RunState::stopped ? invalid_run_state : ok;
    });
}

QueueResult QueueCore::device_time(Timestamp& time) {
    return with_lock([&] {
        if (device == nullptr) {
            return invalid_device;
        }
        time = device->current_time();
        return ok;
    });
}

QueueResult QueueCore::on_running_device(const std::function<void()>& work) {
    return with_lock([&] {
        if (device == nullptr || !device->has_clock()) {
            return device == nullptr ? invalid_device : invalid_run_state;
        }
        work();
        return ok;
    });
}

QueueResult QueueCore::to_host_time(SampleTime time, std::chrono::nanoseconds& host_time) {
    return on_running_device([&] {
        const double seconds =
            static_cast<double>((time - device->time.sample_time).count()) / device->true_rate();
        host_time = device->time.host_time + std::chrono::nanoseconds{std::llround(seconds * 1e9)};
    });
}

QueueResult QueueCore::to_sample_time(std::chrono::nanoseconds host_time, SampleTime& time) {
    return on_running_device([&] {
        const std::chrono::duration<double> seconds = host_time - device->time.host_time;
        time = device->time.sample_time + std::llround(seconds.count() * device->true_rate());
    });
}

QueueResult QueueCore::nearest_start_time(SampleTime& time) {
    return on_running_device([&] { time = std::max(time, device->time.sample_time); });
}

} // namespace tapline
