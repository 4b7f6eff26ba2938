#include "unit/parameters/parameter_bank.hpp"

#include "unit/settings/value.hpp"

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
    const auto id = static_cast<ParameterId>(tracks_.size());
    marks_.add([](Marks&) {});
    tracks_.add([&](Track& track) {
        track.initial.set(initial);
        track.hold(initial);
    });
    // This comes last, since it lets other threads use the id.
    fields_.add(std::move(field));
    return id;
}

void ParameterBank::reshape(ParameterId id, Field field) {
    fields_.replace(id, std::move(field));
    was_reshaped_ = true;
    for (SharedValue* value : {&tracks_[index(id)].initial, &tracks_[index(id)].current}) {
        if (const double old = value->get(); !accepts(fields_[id], old)) {
            value->set(nearest_accepted(fields_[id], old));
        }
    }
    needs_refit_ = true;
}

void ParameterBank::set(ParameterId id, double value) noexcept {
    tracks_[index(id)].initial.set(value);
    tracks_[index(id)].current.set(value);
}

void ParameterBank::change(ParameterId id, SampleTime at, double value, FrameCount ramp) noexcept {
    if (was_reshaped_) {
        const FieldList::Reading reading(fields_);
        value = nearest_accepted(fields_[id], value);
        ramp = can_ramp(fields_[id]) ? ramp : 0;
    }
    Track& track = tracks_[index(id)];
    const double from = track.at(at);
    track.hold(value);
    // The start shows a plugin's unit that a value has been set, even if it is the same.
    track.ramp.start = std::max(at, SampleTime{0});
    if (ramp > 0) {
        track.ramp = {.from = from, .step = (value - from) / static_cast<double>(ramp.count()), .start = at};
        track.arrival = at + ramp;
        next_arrival_ = std::min(next_arrival_, track.arrival);
    }
}

Order ParameterBank::take_requests(Order end, SampleTime now) noexcept {
    Order earliest = after_all_orders;
    std::uint32_t place = 0;
    tracks_.for_each([&](Track& track) {
        if (const ParameterId id{place++}; track.request.take_before(end)) {
            change(id, now, track.initial.get(), 0);
        }
        earliest = std::min(earliest, track.request.order());
    });
    return earliest;
}

void ParameterBank::refit(SampleTime now) noexcept {
    if (!needs_refit_.exchange(false)) {
        return;
    }
    const FieldList::Reading reading(fields_);
    for (std::uint32_t place = 0; const Field& field : fields_.all()) {
        const ParameterId id{place++};
        const Track& track = tracks_[index(id)];
        const double target = track.target;
        const FrameCount left = track.arrival == SampleTime::never() ? 0 : track.arrival - now;
        if (!accepts(field, track.at(now)) || !accepts(field, target) || (left > 0 && !can_ramp(field))) {
            change(id, now, track.at(now), 0);
            change(id, now, target, left);
        }
    }
}

void ParameterBank::impose(ParameterId id, const Ramp& ramp) noexcept {
    Track& track = tracks_[index(id)];
    track.hold(ramp.from);
    track.ramp = ramp;
    // The other process ends the ramp. Any frame but never lets `publish` follow it until then.
    next_arrival_ = SampleTime::never() - 1;
}

bool ParameterBank::end_finished_ramps(SampleTime now) noexcept {
    if (now < next_arrival_) {
        return false;
    }
    next_arrival_ = SampleTime::never();
    tracks_.for_each([&](Track& track) {
        if (track.arrival <= now) {
            track.hold(track.target);
        }
        next_arrival_ = std::min(next_arrival_, track.arrival);
    });
    return true;
}

void ParameterBank::publish(SampleTime now) noexcept {
    if (next_arrival_ == SampleTime::never()) {
        return;
    }
    tracks_.for_each([&](Track& track) {
        if (track.ramp.moving()) {
            track.current.set(track.at(now));
        }
    });
}

void ParameterBank::move_ramps_back(SampleTime from, SampleTime to) noexcept {
    end_finished_ramps(from);
    tracks_.for_each([&](Track& track) {
        if (track.arrival != SampleTime::never() && track.ramp.start > to) {
            track.ramp.start += to - from;
            track.arrival += to - from;
            next_arrival_ = std::min(next_arrival_, track.arrival);
        }
    });
}

void ParameterBank::begin_replay(ParameterId id) noexcept {
    tracks_[index(id)].hold(initial(id));
    marks_[index(id)].is_in_replay = true;
}

void ParameterBank::end_replay() noexcept {
    marks_.for_each([](Marks& marks) { marks.is_in_replay = false; });
}

bool ParameterBank::rewind(Order end) noexcept {
    bool has_changed = false;
    tracks_.for_each([&](Track& track) {
        track.request.take_before(end);
        const double value = track.initial.get();
        has_changed |= track.current.get() != value || track.ramp.moving();
        track.hold(value);
    });
    next_arrival_ = SampleTime::never();
    return has_changed;
}

} // namespace tapline
