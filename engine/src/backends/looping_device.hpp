#pragma once

#include "backends/backend.hpp"

#include <tapline/convert/interleave.hpp>

#include <atomic>
#include <thread>

namespace tapline {

/// A backend that reads and writes interleaved periods in turn, on a thread of its own.
class LoopingDevice : public Device {
public:
    DeviceFormat format() const final { return negotiated; }

    void start(DeviceClient& client) final {
        input_ = AudioBuffer(negotiated.input_channels, negotiated.period);
        output_ = AudioBuffer(negotiated.output_channels, negotiated.period);
        captured.resize(negotiated.period.size() * negotiated.input_channels);
        played.resize(negotiated.period.size() * negotiated.output_channels);
        client_ = &client;
        begin();
        thread_ = std::thread([this] {
            try {
                while (!stopping) {
                    turn();
                }
            } catch (const std::exception& error) {
                client_->on_event({.kind = DeviceEvent::Kind::lost, .reason = error.what()});
            }
        });
    }

    /// A derived class calls this first in its destructor.
    void stop() noexcept final {
        stopping = true;
        if (thread_.joinable()) {
            thread_.join();
        }
    }

protected:
    /// Both throw if the device is lost. A turn waits a tenth of a second at most between looks at
    /// `stopping`.
    virtual void begin() = 0;
    virtual void turn() = 0;

    /// Gives the client `captured`, and leaves its output in `played`.
    void cycle() noexcept {
        if (!captured.empty()) {
            deinterleave(captured, input_.view());
        }
        silence(output_.view());
        last_cycle_ = now();
        client_->on_cycle({.time = {time_, last_cycle_},
                           .frames = negotiated.period,
                           .input = input_.view(),
                           .output = output_.view()});
        time_ += negotiated.period;
        if (!played.empty()) {
            interleave(output_.view(), played);
        }
    }

    /// 0 before the first.
    FrameCount since_last_cycle() const noexcept {
        return time_ == SampleTime{0}
                   ? 0
                   : Duration::seconds((now() - last_cycle_).count(), std::nano::den).frames(negotiated.rate);
    }

    /// These devices do not say how much was lost, so it is judged from the time since the last cycle.
    void report_xrun() noexcept {
        if (time_ > SampleTime{0}) {
            const auto lost =
                std::max<FrameCount>(since_last_cycle() - negotiated.period - negotiated.output_latency, 0);
            client_->on_event({.kind = DeviceEvent::Kind::xrun, .frames = lost});
            time_ += lost;
            last_cycle_ = now();
        }
    }

    DeviceFormat negotiated;
    std::vector<float> captured;
    std::vector<float> played;
    std::atomic<bool> stopping = false;

private:
    DeviceClient* client_ = nullptr;
    AudioBuffer input_;
    AudioBuffer output_;
    SampleTime time_;
    std::chrono::nanoseconds last_cycle_{0};
    std::thread thread_;
};

} // namespace tapline
