#pragma once

#include <tapline/unit/description.hpp>
#include <tapline/unit/events.hpp>
#include <tapline/unit/ramp.hpp>

#include <atomic>
#include <unordered_map>

namespace tapline {

/// A unit's parameters, with the value and the ramp of each.
class ParameterBank {
public:
    /// [setup] Adds a parameter, whose id is its index.
    ParameterId add(Field field, double initial);
    std::optional<ParameterId> find(std::string_view name) const;

    std::span<const Field> fields() const { return fields_; }
    const Field& field(ParameterId id) const { return fields_[index(id)]; }
    bool has(ParameterId id) const { return index(id) < fields_.size(); }
    /// Whether a planned event changes the parameter.
    bool is_automated(ParameterId id) const { return tracks_[index(id)].automated; }
    void mark_automated(ParameterId id) { tracks_[index(id)].automated = true; }

    /// [any thread] The value at which each run starts.
    double initial(ParameterId id) const noexcept { return tracks_[index(id)].initial.get(); }
    /// [any thread] The value as last set or rendered.
    double current(ParameterId id) const noexcept { return tracks_[index(id)].current.get(); }
    /// [any thread] Sets both of those, and leaves the ramp to the render thread.
    void set(ParameterId id, double value) noexcept;

    /// [render] The ramp that the unit reads. All the functions below are for the render thread too.
    const Ramp& ramp(ParameterId id) const noexcept { return tracks_[index(id)].ramp; }
    /// Where the ramps lie, for prefetching.
    const void* ramp_memory() const noexcept { return tracks_.data(); }
    /// Starts a ramp from the value at `now`, or jumps if `ramp` is 0.
    void change(ParameterId id, SampleTime now, double value, FrameCount ramp) noexcept;
    /// Replaces a ramp with one that was worked out in another process.
    void impose(ParameterId id, const Ramp& ramp) noexcept { tracks_[index(id)].ramp = ramp; }
    /// Ends the ramps that have arrived by `now`.
    void end_finished_ramps(SampleTime now) noexcept;
    /// No ramp ends before this frame.
    SampleTime next_arrival() const noexcept { return next_arrival_; }
    /// Sets the current value of each moving parameter to its value at `now`.
    void publish(SampleTime now) noexcept;
    void rewind() noexcept;

private:
    /// A number that threads share, and that a growing vector can still copy.
    class AtomicValue {
    public:
        double get() const noexcept { return std::atomic_ref{value_}.load(std::memory_order_relaxed); }
        void set(double value) noexcept { std::atomic_ref{value_}.store(value, std::memory_order_relaxed); }

    private:
        mutable double value_ = 0;
    };

    struct Track {
        alignas(64) Ramp ramp;
        AtomicValue initial;
        AtomicValue current;
        bool automated = false;
        double target = 0;
        /// The frame at which the ramp reaches `target`, or never if there is no ramp.
        SampleTime arrival = SampleTime::never();

        void hold(double value) noexcept;
    };

    static std::size_t index(ParameterId id) { return static_cast<std::size_t>(id); }

    std::vector<Track> tracks_;
    SampleTime next_arrival_ = SampleTime::never();
    std::vector<Field> fields_;
    std::unordered_map<std::string, ParameterId> ids_;
};

} // namespace tapline
