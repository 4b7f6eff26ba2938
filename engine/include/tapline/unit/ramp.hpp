#pragma once

#include <tapline/core/time.hpp>

namespace tapline {

/// A parameter's course over one render call: a constant, or a straight line.
struct Ramp {
    /// The value at `start`.
    double from = 0;
    /// The change from one frame to the next.
    double step = 0;
    SampleTime start;

    /// [render] Whether the value changes. If it does not, it is `from` in every frame.
    bool moving() const noexcept { return step != 0; }
    /// [render] The value at a frame. It depends on the frame number alone, however the ramp is cut into
    /// calls.
    double at(SampleTime time) const noexcept;

    friend bool operator==(const Ramp&, const Ramp&) = default;
};

} // namespace tapline
