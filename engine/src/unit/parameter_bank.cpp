#include "unit/parameter_bank.hpp"

#include <algorithm>
#include <cmath>

namespace tapline {

double Ramp::at(SampleTime time) const noexcept {
    return moving() ? std::fma(static_cast<double>((time - start).count()), step, from) : from;
}

void ParameterBank::Course::hold(double value) noexcept {
    ramp = {.from = value};
    current.set(value);
    target = value;
    arrival = SampleTime::never();
}

ParameterId ParameterBank::add(Field field, double initial) {
    const auto id = static_cast<ParameterId>(fields_.size());
    ids_.emplace(field.name, id);
    fields_.push_back(std::move(field));
    courses_.emplace_back().hold(initial);
    set(id, initial);
    return id;
}

void ParameterBank::set(ParameterId id, double value) noexcept {
    courses_[index(id)].initial.set(value);
    courses_[index(id)].current.set(value);
}

void ParameterBank::publish(SampleTime now) noexcept {
    if (next_arrival_ == SampleTime::never()) {
        return;
    }
    for (Course& course : courses_) {
        if (course.ramp.moving()) {
            course.current.set(now < course.arrival ? course.ramp.at(now) : course.target);
        }
    }
}

std::optional<ParameterId> ParameterBank::find(std::string_view name) const {
    const auto found = ids_.find(std::string{name});
    return found == ids_.end() ? std::nullopt : std::optional{found->second};
}

void ParameterBank::change(ParameterId id, SampleTime now, double value, FrameCount ramp) noexcept {
    Course& course = courses_[index(id)];
    const double from = course.ramp.at(now);
    course.hold(value);
    if (ramp > 0) {
        course.ramp = {
            .from = from, .step = (value - from) / static_cast<double>(ramp.count()), .start = now};
        course.arrival = now + ramp;
        next_arrival_ = std::min(next_arrival_, course.arrival);
    }
}

void ParameterBank::settle(SampleTime now) noexcept {
    if (now < next_arrival_) {
        return;
    }
    next_arrival_ = SampleTime::never();
    for (Course& course : courses_) {
        if (course.arrival <= now) {
            course.hold(course.target);
        }
        next_arrival_ = std::min(next_arrival_, course.arrival);
    }
}

void ParameterBank::rewind() noexcept {
    for (Course& course : courses_) {
        course.hold(course.initial.get());
    }
    next_arrival_ = SampleTime::never();
}

} // namespace tapline
