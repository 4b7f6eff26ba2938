#pragma once

#include <tapline/device/device.hpp>

#include <utility>

namespace tapline {

/// Tells a client how many of a device's frames went by without it, each at the rate that it had.
class GapCounter {
public:
    explicit GapCounter(SampleTime first = SampleTime{0}) : expected_(first) {}

    void note(const DeviceEvent& event) noexcept { told_ += event.frames - event.ago; }

    /// The gap that came before a change of format.
    FrameCount before_change() noexcept {
        expected_ += told_;
        return std::exchange(told_, 0);
    }

    FrameCount before(const DeviceCycle& cycle) noexcept {
        told_ = 0;
        return cycle.time.sample_time - std::exchange(expected_, cycle.time.sample_time + cycle.frames);
    }

private:
    SampleTime expected_;
    FrameCount told_;
};

} // namespace tapline
