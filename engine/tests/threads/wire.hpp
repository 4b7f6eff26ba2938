#pragma once

#include "support/support.hpp"

#include <tapline/device/device.hpp>

#include <thread>

namespace tapline::test {

/// A device with a thread of its own that runs as fast as it is served, and hears its output a period later.
class Wire final : public Device {
public:
    static constexpr FrameCount period = 64;

    explicit Wire(FrameCount life = SampleTime::never().frame()) : life_(life) {}

    void open(const DeviceRequest& /*request*/) override {}
    DeviceFormat format() const override {
        return {.rate = studio_rate,
                .output_channels = 1,
                .input_channels = 1,
                .period = period,
                .round_trip = period,
                .freewheels = true};
    }

    void start(DeviceClient& client) override {
        thread_ = std::jthread([&client, life = life_](const std::stop_token& stop) {
            AudioBuffer input(1, period);
            AudioBuffer output(1, period);
            for (SampleTime time; !stop.stop_requested() && time < SampleTime{life}; time += period) {
                silence(output.view());
                client.on_cycle({.time = {time, elapsed_at(time, studio_rate)},
                                 .frames = period,
                                 .input = input.view(),
                                 .output = output.view()});
                std::swap(input, output);
            }
            client.on_event({.kind = DeviceEvent::Kind::lost, .reason = "the wire was cut"});
        });
    }

    void stop() noexcept override { thread_ = {}; }

private:
    FrameCount life_;
    std::jthread thread_;
};

} // namespace tapline::test
