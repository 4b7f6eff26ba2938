#pragma once

#include "clock/calls/system_call.hpp"
#include "sim/virtual_clock.hpp"

namespace tapline::programs {

/// How far the card has come at each virtual time. A smooth clock moves frame by frame. A stepped one moves
/// by the simulator's callbacks, with their sizes and their jitter.
class CardClock {
public:
    /// A stepped clock needs the period's range in frames.
    CardClock(const SimulatorSetup& setup, SampleRate rate,
              std::optional<std::pair<FrameCount, FrameCount>> steps);

    bool is_stepped() const { return steps_.has_value(); }
    /// The frames that have passed. The time must never go back.
    SampleTime position_at(Time now);
    /// The first frame that the card has not begun, as of the last `position_at`.
    SampleTime next_free_frame(Time now) const;
    /// When to look again for this frame to have passed. For a stepped clock, that is its next step.
    Time next_look(SampleTime frame) const;

private:
    Time smooth_time(SampleTime frame) const;
    void take_step();

    const SimulatorSetup& setup_;
    SampleRate rate_;
    std::optional<std::pair<FrameCount, FrameCount>> steps_;
    VirtualClock callbacks_;
    SampleTime position_;
    /// The step that began at `position_`, and the one after it.
    CallbackTiming current_;
    CallbackTiming next_;
};

} // namespace tapline::programs
