#pragma once

#include <tapline/queue/audio_queue.hpp>

#include <list>
#include <mutex>

namespace tapline {

class QueueCore;

/// A device, as the queues on it see it.
class QueueDevice final : public DeviceClient {
public:
    QueueDevice(QueueHost::State& host, std::string device_name, Device& own)
        : name(std::move(device_name)), device(own), format(own.format()), host_(host) {}

    /// Starts the device unless it is running. Returns whether it is running afterwards.
    bool start();
    double true_rate() const { return format.rate.as_double() * (1 + (device.drift_ppm() / 1e6)); }

    void on_cycle(const DeviceCycle& cycle) noexcept override;
    void on_event(const DeviceEvent& event) noexcept override;

    std::string name;
    Device& device;
    DeviceFormat format;
    /// The time of the next cycle.
    Timestamp time;
    bool running = false;

private:
    /// Returns the queues on this device as a copy, since a callback may make or dispose of queues.
    std::vector<std::shared_ptr<QueueCore>> queues() const;

    QueueHost::State& host_;
    bool lost_ = false;
};

/// One lock serves a host and all its queues, and is held through their callbacks. A device's client never
/// runs on a real-time thread, so it may take it.
struct QueueHost::State {
    std::recursive_mutex mutex;
    std::list<QueueDevice> devices;
    std::vector<std::shared_ptr<QueueCore>> queues;
};

} // namespace tapline
