#include "unit/hosting/parameter_bank.hpp"

#include <algorithm>
#include <cmath>

namespace tapline {

double Ramp::at(SampleTime time) const noexcept {
    return moving() ? std::fma(static_cast<double>((time - start).count()), step, from) : from;
}

void ParameterBank::Track::hold(double value) noexcept {
    ramp = {.from = value};
    current.set(value);
    target = value;
    arrival = SampleTime::never();
}

ParameterId ParameterBank::add(Field field, double initial) {
    const auto id = static_cast<ParameterId>(fields_.size());
    ids_.emplace(field.name, id);
    fields_.push_back(std::move(field));
    tracks_.emplace_back().hold(initial);
    set(id, initial);
    return id;
}

void ParameterBank::set(ParameterId id, double value) noexcept {
    tracks_[index(id)].initial.set(value);
    tracks_[index(id)].current.set(value);
}

void ParameterBank::publish(SampleTime now) noexcept {
    if (next_arrival_ == SampleTime::never()) {
        return;
    }
    for (Track& track : tracks_) {
        if (track.ramp.moving()) {
            track.current.set(now < track.arrival ? track.ramp.at(now) : track.target);
        }
    }
}

std::optional<ParameterId> ParameterBank::find(std::string_view name) const {
    const auto found = ids_.find(std::string{name});
    return found == ids_.end() ? std::nullopt : std::optional{found->second};
}

void ParameterBank::change(ParameterId id, SampleTime now, double value, FrameCount ramp) noexcept {
    Track& track = tracks_[index(id)];
    const double from = track.ramp.at(now);
    track.hold(value);
    // The start shows a plugin's unit that a value has been set, even if it is the same.
    track.ramp.start = std::max(now, SampleTime{0});
    if (ramp > 0) {
        track.ramp = {.from = from, .step = (value - from) / static_cast<double>(ramp.count()), .start = now};
        track.arrival = now + ramp;
        next_arrival_ = std::min(next_arrival_, track.arrival);
    }
}

void ParameterBank::end_finished_ramps(SampleTime now) noexcept {
    if (now < next_arrival_) {
        return;
    }
    next_arrival_ = SampleTime::never();
    for (Track& track : tracks_) {
        if (track.arrival <= now) {
            track.hold(track.target);
        }
        next_arrival_ = std::min(next_arrival_, track.arrival);
    }
}

void ParameterBank::rewind() noexcept {
    for (Track& track : tracks_) {
        track.hold(track.initial.get());
    }
    next_arrival_ = SampleTime::never();
}

} // namespace tapline
