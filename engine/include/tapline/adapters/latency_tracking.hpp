#pragma once

/// \file
/// What the units of `Adapter` and `Wrapper` share. It is not for users.

#include <tapline/unit/unit.hpp>

#include <atomic>
#include <mutex>

namespace tapline::adapting {

/// A unit whose latency is that of a user's object, and so may follow its parameters.
///
/// While the unit is allocated, only the render thread touches the object. It asks after each change of a
/// parameter, and publishes the answer. A ramp counts when it has ended, since an answer on the way would
/// depend on the size of the blocks.
class LatencyTrackingUnit : public Unit {
public:
    /// [any thread] While the unit is allocated, this only reads a number, which changes within the
    /// `on_render` that first has a new value. At other times it is the latency with which the next run would
    /// start.
    double latency() const final;

protected:
    using Unit::Unit;

    /// Asks the object that is at hand. It throws what the user's code does.
    virtual double ask_latency() = 0;
    /// Gives that object the values with which a run starts. The unit is not allocated.
    virtual void send_initial_values() = 0;
    /// [render] Gives that object the values at a frame. Returns whether any is in a ramp.
    virtual bool send_parameters(SampleTime time) = 0;

    /// [setup] For `on_configure`: the latency with the initial values, and whether others may change it.
    void declare_latency(double frames, bool may_change);
    /// [setup] For `on_prepare`, while an object is at hand. Throws what `ask_latency` does.
    void prepare_latency();
    /// [render] For `on_rewind`.
    void rewind_latency() noexcept;

    /// [render] For `on_render`: calls `render`, and publishes the latency if a parameter has a new value.
    void render_tracking_latency(SampleTime time, const auto& render) {
        const bool has_changed = note_new_values();
        const bool is_ramping = has_changed && send_parameters(time);
        if (is_ramping) {
            running_latency_ = ask_latency();
        }
        render();
        // Some classes take a value over only when they next process.
        if (has_changed && !is_ramping) {
            running_latency_ = ask_latency();
        }
    }

private:
    bool has_new_initial_values() const noexcept;
    bool note_new_values() noexcept;
    void update_initial_latency();

    /// Readers of a unit that is not allocated may share its object, so they take turns.
    mutable std::mutex asking_;
    /// Each latency goes with the values that it was asked with. Those are empty if it cannot change.
    double initial_latency_ = 0;
    std::vector<double> initial_values_;
    std::atomic<double> running_latency_ = 0;
    std::vector<double> running_values_;
};

} // namespace tapline::adapting
