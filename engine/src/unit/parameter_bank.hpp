#pragma once

#include <tapline/unit/unit.hpp>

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
    double initial(ParameterId id) const { return courses_[index(id)].initial; }
    bool is_automated(ParameterId id) const { return courses_[index(id)].automated; }
    void mark_automated(ParameterId id) { courses_[index(id)].automated = true; }

    /// [render]
    const Ramp& ramp(ParameterId id) const noexcept { return courses_[index(id)].ramp; }
    void change(ParameterId id, SampleTime now, double value, FrameCount ramp) noexcept;
    /// Ends the ramps that have arrived by `now`.
    void settle(SampleTime now) noexcept;
    /// When `settle` is next due.
    SampleTime next_arrival() const noexcept { return next_arrival_; }
    void rewind() noexcept;

private:
    struct Course {
        double initial = 0;
        bool automated = false;
        Ramp ramp;
        double target = 0;
        SampleTime arrival = SampleTime::never();

        void hold(double value) noexcept;
    };

    static std::size_t index(ParameterId id) { return static_cast<std::size_t>(id); }

    std::vector<Field> fields_;
    std::unordered_map<std::string, ParameterId> ids_;
    std::vector<Course> courses_;
    SampleTime next_arrival_ = SampleTime::never();
};

} // namespace tapline
