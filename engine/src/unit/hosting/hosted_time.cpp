// What becomes of a unit's events, ramps and transport when its host seeks or rewinds.

#include "unit/hosting/unit_internals.hpp"

#include <algorithm>

namespace tapline {
namespace {

/// Whether the transport at `time` is anything but the one at `then` carried on.
bool has_changed_since(SampleTime then, const Transport& old, SampleTime time, const Transport& now) {
    const auto state = [](const Transport& each) {
        return std::tie(each.moving, each.recording, each.cycling, each.cycle_start, each.cycle_end);
    };
    return old.until <= time || state(old) != state(now) ||
           now.position != old.position + (old.moving ? time - then : 0);
}

} // namespace

void HostedUnit::Internals::for_each_change(const Event& event, const auto& visit) const {
    if (const auto* set = std::get_if<action::Set>(&event.action)) {
        visit(*set);
    } else if (const auto* chosen = std::get_if<action::Preset>(&event.action)) {
        std::ranges::for_each(presets[chosen->index].changes, visit);
    }
}

void HostedUnit::Internals::seek(SampleTime to) noexcept {
    has_jumped = true;
    events.move_immediates(to - next_time);
    if (bypass_line) {
        bypass_line->clear();
    }
    if (to > next_time) {
        return;
    }
    // A history is in the order of its frames, so the present latency must hide the changes that lie ahead.
    if (history != nullptr && history->count() > 0) {
        history->add({.at = to, .frames = history->latest()});
    }
    latency_is_due = follows_latency;
    parameters.move_ramps_back(next_time, to);
    undo_planned(to);
}

void HostedUnit::Internals::undo_planned(SampleTime to) noexcept {
    const std::span<const Event> played = events.played();
    const std::span<const Event> kept{played.begin(), std::ranges::lower_bound(played, to, {}, &Event::at)};
    events.replay_after(kept.size());

    // Only what the undone events have touched goes back, so that the host's other changes stay.
    bool has_undone = false;
    for (const Event& event : played) {
        for_each_change(event, [&](const action::Set& change) {
            if (event.at >= to || event.at + change.ramp > to) {
                parameters.begin_replay(change.parameter);
                has_undone = true;
            }
        });
    }
    std::size_t earlier_preset = first_preset;
    bool was_bypassed = starts_bypassed;
    for (const Event& event : kept) {
        for_each_change(event, [&](const action::Set& change) {
            if (parameters.is_in_replay(change.parameter)) {
                parameters.change(change.parameter, event.at, change.value, change.ramp);
            }
        });
        if (const auto* chosen = std::get_if<action::Preset>(&event.action)) {
            earlier_preset = chosen->index;
        } else if (const auto* bypass = std::get_if<action::Bypass>(&event.action)) {
            was_bypassed = bypass->on;
        }
    }
    parameters.end_replay();
    parameters.publish(to);

    for (const Event& event : played.subspan(kept.size())) {
        if (std::holds_alternative<action::Preset>(event.action)) {
            preset = earlier_preset;
        } else if (std::holds_alternative<action::Bypass>(event.action) && was_bypassed != bypassing) {
            switch_bypass(to, was_bypassed);
        }
    }
    if (has_undone && !rehearsal) {
        parameter_observers.call(ParameterNotice{.kind = ParameterNotice::Kind::all_values, .at = to});
    }
}

void HostedUnit::Internals::start_over(HostedUnit& unit) noexcept {
    events.move_immediates(SampleTime{0} - next_time);
    events.replay_after(0);
    next_time = SampleTime{0};
    // The run starts with all that was requested. Only a request that must overrule a live event still
    // counts.
    events.collect(next_time);
    const Order end = events.earliest_order();
    presets.for_each([&](PresetChanges& each) { each.request.take_before(end); });
    bypass_request.take_before(end);
    const bool has_other_values = parameters.rewind(end);
    const std::size_t first = first_preset;
    const bool has_other_preset = preset.exchange(first) != first;
    bypassed = bypassing = starts_bypassed;

    sent_notes.clear();
    silent_for = SampleTime::never().frame();
    told_transport.reset();
    if (bypass_line) {
        bypass_line->clear();
    }
    if (allocated) {
        latency_is_due = follows_latency;
        unit.on_rewind();
        unit.reset();
        if (follows_latency) {
            own_history.rewind();
            record_latency(unit, next_time);
            // A unit may learn its latency only as it renders.
            latency_is_due = true;
        }
    }
    // Nobody was told of the changes in a rehearsal.
    if ((has_other_values || has_other_preset) && !rehearsal) {
        parameter_observers.call(ParameterNotice{.kind = ParameterNotice::Kind::all_values});
    }
}

void HostedUnit::rewind() noexcept {
    Internals& own = *internals_;
    // If nothing has been rendered since the last rewind, the immediate events that it kept are still new.
    own.events.drop_collected(own.next_time == SampleTime{0});
    own.events.collect(own.next_time);
    own.events.drop_collected(true);
    own.start_over(*this);
}

Transport HostedUnit::Internals::transport_at(SampleTime time) noexcept {
    Transport now = timeline->transport(time, rate);
    if (told_transport) {
        const auto& [then, old] = *told_transport;
        now.changed |= has_jumped || (time == then ? old.changed : has_changed_since(then, old, time, now));
    }
    has_jumped = false;
    told_transport = {time, now};
    return now;
}

} // namespace tapline
