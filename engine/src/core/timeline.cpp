#include "core/last_at.hpp"

#include <tapline/core/error.hpp>
#include <tapline/core/timeline.hpp>

namespace tapline {

SampleTime Timeline::Stretch::position_at(SampleTime time) const noexcept {
    return moving ? anchor_position + (time - anchor) : anchor_position;
}

SampleTime Timeline::Stretch::wrap() const noexcept {
    return moving && cycle && position_at(start) <= cycle->end ? anchor + (cycle->end - anchor_position)
                                                               : SampleTime::never();
}

Timeline::Stretch Timeline::Stretch::lap_at(SampleTime time) const noexcept {
    Stretch lap = *this;
    if (cycle && time >= wrap()) {
        lap.start = lap.anchor = time - ((time - wrap()).count() % (cycle->end - cycle->start).count());
        lap.anchor_position = cycle->start;
    }
    return lap;
}

Timeline::Stretch& Timeline::stretch_from(SampleTime at) {
    if (at < stretches_.back().start) {
        throw Error(ErrorCode::invalid_value,
                    "transport changes must come in order of time, from 0 on; sort them");
    }
    if (at > stretches_.back().start) {
        // The new stretch continues from the frame before, so that a cycle which is switched off at its very
        // end does not jump.
        stretches_.push_back(stretches_.back().lap_at(at - 1));
        stretches_.back().start = at;
    }
    return stretches_.back();
}

void Timeline::seek(SampleTime at, SampleTime position) {
    Stretch& stretch = stretch_from(at);
    stretch.anchor = at;
    stretch.anchor_position = position;
}

void Timeline::set_moving(SampleTime at, bool moving) {
    if (Stretch& stretch = stretch_from(at); stretch.moving != moving) {
        seek(at, stretch.position_at(at));
        stretch.moving = moving;
    }
}

void Timeline::set_recording(SampleTime at, bool recording) {
    stretch_from(at).recording = recording;
}

void Timeline::set_cycle(SampleTime at, std::optional<TimeRange> cycle) {
    if (cycle && cycle->end <= cycle->start) {
        throw Error(ErrorCode::invalid_value, "a loop must end after it starts; make its end later");
    }
    stretch_from(at).cycle = cycle;
}

Transport Timeline::transport(SampleTime time, SampleRate rate) const noexcept {
    const auto at_rate = [&](SampleTime own) { return rescale(own, rate_, rate, Rounding::nearest); };
    // This is the last frame at the timeline's rate that rounds to `time` or earlier.
    const SampleTime own =
        rescale(SampleTime{(2 * time.frame()) + 1}, SampleRate{2 * rate.hz()}, rate_, Rounding::up) - 1;
    auto next = last_at(stretches_, own, &Stretch::start);
    const Stretch lap = (next++)->lap_at(std::max(own, SampleTime{0}));

    Transport state{
        .changed = time == at_rate(lap.start),
        .moving = lap.moving,
        .recording = lap.recording,
        .cycling = lap.cycle.has_value(),
        .position = at_rate(lap.anchor_position) + (lap.moving ? time - at_rate(lap.anchor) : 0),
        .until = at_rate(std::min(lap.wrap(), next == stretches_.end() ? SampleTime::never() : next->start))};
    if (lap.cycle) {
        state.cycle_start = tempo_.beat_at(lap.cycle->start, rate_);
        state.cycle_end = tempo_.beat_at(lap.cycle->end, rate_);
    }
    SampleTime jump = lap.wrap();
    for (; next != stretches_.end() && next->start <= jump; ++next) {
        if (next->anchor == next->start) {
            jump = next->start;
            break;
        }
        jump = next->wrap();
    }
    state.continuous_until = at_rate(jump);
    return state;
}

SampleTime Timeline::time_when_past(SampleTime position, SampleRate rate) const noexcept {
    const auto at_rate = [&](SampleTime own) { return rescale(own, rate_, rate, Rounding::nearest); };
    SampleTime last{0};
    for (auto stretch = stretches_.begin(); stretch != stretches_.end(); ++stretch) {
        const SampleTime end = stretch + 1 == stretches_.end() ? SampleTime::never() : (stretch + 1)->start;
        const auto play = [&](const Stretch& lap, SampleTime until) {
            const SampleTime past = at_rate(lap.anchor) + (std::min(position, SampleTime{1LL << 60}) -
                                                           at_rate(lap.anchor_position));
            if (lap.moving && past > at_rate(lap.start)) {
                last = std::max(last, position == SampleTime::never() ? at_rate(until)
                                                                      : std::min(past, at_rate(until)));
            }
        };
        play(*stretch, std::min(end, stretch->wrap()));
        if (stretch->cycle && stretch->wrap() < end && at_rate(stretch->cycle->start) < position) {
            if (end == SampleTime::never()) {
                return end;
            }
            play(stretch->lap_at(end - 1), end);
        }
    }
    return last;
}

} // namespace tapline
