#pragma once

#include <tapline/device/device.hpp>

#include <utility>

namespace tapline {

/// Counts the frames that a device skipped between a client's cycles. A gap that is followed by a change of
/// rate is counted apart, so that each can be converted from the rate that it had.
class GapCounter {
public:
    explicit GapCounter(SampleTime first = SampleTime{0}) : expected_(first) {}

    void note(const DeviceEvent& event) noexcept { reported_ += event.frames - event.ago; }

    /// Returns the frames that events have reported since the last cycle. Call it when the format changes.
    FrameCount before_change() noexcept {
        expected_ += reported_;
        return std::exchange(reported_, 0);
    }

    /// Returns the frames skipped before this cycle, less those that `before_change` has returned.
    FrameCount before(const DeviceCycle& cycle) noexcept {
        reported_ = 0;
        return cycle.time.sample_time - std::exchange(expected_, cycle.time.sample_time + cycle.frames);
    }

private:
    SampleTime expected_;
    FrameCount reported_;
};

} // namespace tapline
