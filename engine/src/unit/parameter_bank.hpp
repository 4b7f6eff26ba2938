#pragma once

#include <tapline/unit/unit.hpp>

#include <atomic>
#include <unordered_map>

namespace tapline {

/// A unit's parameters, and the course that each is on.
class ParameterBank {
public:
    /// [setup]
    ParameterId add(Field field, double initial);
    std::optional<ParameterId> find(std::string_view name) const;

    std::span<const Field> fields() const { return fields_; }
    const Field& field(ParameterId id) const { return fields_[index(id)]; }
    bool has(ParameterId id) const { return index(id) < fields_.size(); }
    bool is_automated(ParameterId id) const { return courses_[index(id)].automated; }
    void mark_automated(ParameterId id) { courses_[index(id)].automated = true; }

    /// [any thread] Where each run starts, and the value as last set or rendered.
    double initial(ParameterId id) const noexcept { return courses_[index(id)].initial.get(); }
    double current(ParameterId id) const noexcept { return courses_[index(id)].current.get(); }
    void set(ParameterId id, double value) noexcept;

    /// [render]
    const Ramp& ramp(ParameterId id) const noexcept { return courses_[index(id)].ramp; }
    /// Where the ramps lie in memory.
    const void* courses() const noexcept { return courses_.data(); }
    void change(ParameterId id, SampleTime now, double value, FrameCount ramp) noexcept;
    /// For a unit that follows another process's ramps.
    void impose(ParameterId id, const Ramp& ramp) noexcept { courses_[index(id)].ramp = ramp; }
    /// Ends the ramps that have arrived by `now`.
    void settle(SampleTime now) noexcept;
    /// When `settle` is next due.
    SampleTime next_arrival() const noexcept { return next_arrival_; }
    /// Makes `current` follow the ramps.
    void publish(SampleTime now) noexcept;
    void rewind() noexcept;

private:
    /// A number that threads share, and that a growing vector can still copy.
    class Shared {
    public:
        double get() const noexcept { return std::atomic_ref{value_}.load(std::memory_order_relaxed); }
        void set(double value) noexcept { std::atomic_ref{value_}.store(value, std::memory_order_relaxed); }

    private:
        mutable double value_ = 0;
    };

    struct Course {
        alignas(64) Ramp ramp;
        Shared initial;
        Shared current;
        bool automated = false;
        double target = 0;
        SampleTime arrival = SampleTime::never();

        void hold(double value) noexcept;
    };

    static std::size_t index(ParameterId id) { return static_cast<std::size_t>(id); }

    std::vector<Course> courses_;
    SampleTime next_arrival_ = SampleTime::never();
    std::vector<Field> fields_;
    std::unordered_map<std::string, ParameterId> ids_;
};

} // namespace tapline
