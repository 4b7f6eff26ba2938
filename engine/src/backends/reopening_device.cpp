#include "backends/backend.hpp"

#include <mutex>
#include <thread>

namespace tapline {
namespace {

class ReopeningDevice final : public Device {
public:
    explicit ReopeningDevice(std::function<std::unique_ptr<Device>()> make)
        : make_(std::move(make)), device_(make_()) {}
    ~ReopeningDevice() override { ReopeningDevice::stop(); }

    void open(const DeviceRequest& request) override {
        device_->open(request);
        request_ = request;
    }

    DeviceFormat format() const override { return device_->format(); }

    void start(DeviceClient& client) override {
        const std::scoped_lock lock(mutex_);
        if (stopped_ && request_) {
            std::unique_ptr<Device> fresh = make_();
            fresh->open(*request_);
            device_ = std::move(fresh);
            stopped_ = false;
        }
        device_->start(client);
    }

    void stop() noexcept override {
        close();
        // No callback runs any more, so none can be making the thread.
        closer_ = {};
    }

    bool request_stop() noexcept override {
        try {
            if (!closer_.joinable()) {
                closer_ = std::jthread([this] { close(); });
            }
            return true;
        } catch (const std::exception&) {
            return false;
        }
    }

    std::optional<Timestamp> first_cycle() const override { return Timestamp{}; }

private:
    void close() noexcept {
        const std::scoped_lock lock(mutex_);
        device_->stop();
        stopped_ = true;
    }

    std::function<std::unique_ptr<Device>()> make_;
    std::unique_ptr<Device> device_;
    std::optional<DeviceRequest> request_;
    std::mutex mutex_;
    bool stopped_ = false;
    /// Stops the device for a callback, which cannot wait for itself.
    std::jthread closer_;
};

} // namespace

std::unique_ptr<Device> make_reopening_device(std::function<std::unique_ptr<Device>()> make) {
    return std::make_unique<ReopeningDevice>(std::move(make));
}

} // namespace tapline
