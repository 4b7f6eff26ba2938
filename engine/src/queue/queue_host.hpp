#pragma once

#include "platform/float_environment.hpp"

#include <tapline/queue/audio_queue.hpp>

#include <atomic>
#include <list>
#include <mutex>

namespace tapline {

class QueueCore;

/// A device, as the queues on it see it. It runs only while one of them uses it. All but the device's own
/// callbacks are called with the host's lock held.
class QueueDevice final : public DeviceClient {
public:
    QueueDevice(QueueHost::State& host, std::string device_name, Device& own);

    /// Starts the device unless it is running. Returns whether it is running afterwards.
    bool start();
    /// Stops the device and waits for its last cycle. It must not be called from a cycle.
    void stop();
    /// Whether the device runs for no queue.
    bool is_unused() const;
    /// Whether the device runs, and `time` is known.
    bool has_clock() const { return running_ && has_time_; }
    /// Returns `time`. Without a clock, its host time goes on from the last one that was known.
    Timestamp current_time() const;
    double true_rate() const { return format.rate.as_double() * (1 + (device.drift_ppm() / 1e6)); }

    void on_cycle(const DeviceCycle& cycle) noexcept override;
    void on_event(const DeviceEvent& event) noexcept override;

    std::string name;
    Device& device;
    DeviceFormat format;
    /// The time of the next cycle.
    Timestamp time;

private:
    /// Takes the host's lock for a callback of the device, or gives up once the device is to stop: whoever
    /// stops it holds the lock, and waits for the callback.
    std::unique_lock<std::recursive_timed_mutex> lock_while_running();
    /// Returns the queues on this device as a copy, since a callback may make or dispose of queues.
    std::vector<std::shared_ptr<QueueCore>> queues() const;
    void set_time(Timestamp next, FrameCount later);
    void follow_format();

    QueueHost::State& host_;
    std::atomic<bool> running_ = false;
    /// The device has been asked to stop by itself, and `stop` has yet to wait for that.
    bool stopping_ = false;
    bool lost_ = false;
    bool has_time_ = false;
    /// What `Device::now` gave when `time` was set.
    std::chrono::nanoseconds time_set_at_;
    /// Is added to the device's host time, which begins again at 0 with each start.
    std::chrono::nanoseconds host_time_offset_{0};
};

/// One lock serves a host and all its queues, and is held through their callbacks. A device's client never
/// runs on a real-time thread, so it may take it.
struct QueueHost::State {
    /// Marks a call on a queue, or a callback of a device, as under way.
    class Visit {
    public:
        explicit Visit(State& host) : host_(host) { ++host_.visits; }
        Visit(const Visit&) = delete;
        Visit& operator=(const Visit&) = delete;
        ~Visit() { --host_.visits; }

    private:
        State& host_;
        FloatEnvironment environment_;
    };

    /// Does nothing during a visit, which may be on a device's own thread, or may yet start a queue again.
    void stop_unused_devices();

    std::recursive_timed_mutex mutex;
    std::list<QueueDevice> devices;
    std::vector<std::shared_ptr<QueueCore>> queues;
    int visits = 0;
};

} // namespace tapline
