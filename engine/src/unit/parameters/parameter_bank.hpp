#pragma once

#include "unit/hosting/change_request.hpp"
#include "unit/hosting/stable_array.hpp"
#include "unit/parameters/field_list.hpp"

#include <tapline/unit/ramp.hpp>

namespace tapline {

/// A unit's parameters, with the value and the ramp of each. The [setup] calls may be made while other
/// threads make the rest, if the fields are shared.
class ParameterBank {
public:
    /// [setup] Adds a parameter, whose id is its index.
    ParameterId add(Field field, double initial);
    /// [setup] Changes a parameter's field, and moves its values into that. `refit` does so for its ramp.
    void reshape(ParameterId id, Field field);
    /// [setup] Says whether other threads may be using the bank.
    void set_shared(bool is_shared) noexcept { fields_.set_shared(is_shared); }
    const FieldList& fields() const noexcept { return fields_; }

    /// [setup] Whether a planned event changes the parameter.
    bool is_automated(ParameterId id) const { return marks_[index(id)].is_automated; }
    void mark_automated(ParameterId id) { marks_[index(id)].is_automated = true; }

    /// [any thread] The value at which each run starts.
    double initial(ParameterId id) const noexcept { return tracks_[index(id)].initial.get(); }
    /// [any thread] The value as last set or rendered.
    double current(ParameterId id) const noexcept { return tracks_[index(id)].current.get(); }
    /// [any thread] Sets both of those, and leaves the ramp as it is.
    void set(ParameterId id, double value) noexcept;
    /// [any thread] The wish that the render thread jump to the value that was last `set`.
    ChangeRequest& request(ParameterId id) noexcept { return tracks_[index(id)].request; }

    /// [render] The ramp that the unit reads. All the functions below are for the render thread too.
    const Ramp& ramp(ParameterId id) const noexcept { return tracks_[index(id)].ramp; }
    /// Where the ramps lie, for prefetching.
    const void* ramp_memory() const noexcept { return tracks_.front_memory(); }
    /// Starts a ramp from the value at `at`, or jumps if `ramp` is 0.
    void change(ParameterId id, SampleTime at, double value, FrameCount ramp) noexcept;
    /// Makes the jumps that were requested before `end`. Returns the order of the earliest that is left.
    Order take_requests(Order end, SampleTime now) noexcept;
    /// Moves every ramp into its field, if one has been reshaped since the last call.
    void refit(SampleTime now) noexcept;
    /// Replaces a ramp with one that was worked out in another process.
    void impose(ParameterId id, const Ramp& ramp) noexcept;
    /// Ends the ramps that have arrived by `now`, and returns whether there may have been any.
    bool end_finished_ramps(SampleTime now) noexcept;
    /// No ramp ends before this frame.
    SampleTime next_arrival() const noexcept { return next_arrival_; }
    /// Sets the current value of each moving parameter to its value at `now`.
    void publish(SampleTime now) noexcept;

    /// For a seek back: a ramp that began after `to` carries on there from the value that it had at `from`.
    void move_ramps_back(SampleTime from, SampleTime to) noexcept;
    /// For a seek back: returns a parameter to its initial value, and marks it until `end_replay`.
    void begin_replay(ParameterId id) noexcept;
    bool is_in_replay(ParameterId id) const noexcept { return marks_[index(id)].is_in_replay; }
    void end_replay() noexcept;
    /// Returns every parameter to its initial value, and drops the requests made before `end`. Returns
    /// whether any value has changed.
    bool rewind(Order end) noexcept;

private:
    class SharedValue {
    public:
        double get() const noexcept { return value_.load(std::memory_order_relaxed); }
        void set(double value) noexcept { value_.store(value, std::memory_order_relaxed); }

    private:
        std::atomic<double> value_ = 0;
    };

    /// It fills one cache line.
    struct Track {
        alignas(64) Ramp ramp;
        SharedValue initial;
        SharedValue current;
        ChangeRequest request;
        double target = 0;
        /// The frame at which the ramp reaches `target`, or never if there is no ramp.
        SampleTime arrival = SampleTime::never();

        void hold(double value) noexcept;
        double at(SampleTime time) const noexcept { return time < arrival ? ramp.at(time) : target; }
    };

    struct Marks {
        bool is_automated = false;
        bool is_in_replay = false;
    };

    static std::size_t index(ParameterId id) { return static_cast<std::size_t>(id); }

    SampleTime next_arrival_ = SampleTime::never();
    StableArray<Track> tracks_;
    /// A field has changed, so a value that was checked against the old one may no longer fit.
    std::atomic<bool> was_reshaped_ = false;
    std::atomic<bool> needs_refit_ = false;
    StableArray<Marks> marks_;
    FieldList fields_;
};

} // namespace tapline
