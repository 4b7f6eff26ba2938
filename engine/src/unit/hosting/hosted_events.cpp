// Scheduling a unit's events, and observing it.

#include "unit/hosting/unit_internals.hpp"
#include "unit/settings/value.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tapline {
namespace {

std::optional<ErrorCode> error_unless(bool is_allowed, ErrorCode code) {
    return is_allowed ? std::nullopt : std::optional{code};
}

ObserverToken new_token() {
    static std::atomic<std::uint64_t> issued = 0;
    return ObserverToken{++issued};
}

template <typename Observer>
ObserverToken add_observer(std::mutex& changing, ObserverList<Observer>& list, Observer observer) {
    if (!observer) {
        throw Error(ErrorCode::invalid_value, "an observer cannot be empty");
    }
    const ObserverToken token = new_token();
    const std::scoped_lock lock(changing);
    list.add(token, std::move(observer));
    return token;
}

} // namespace

std::optional<ErrorCode> HostedUnit::Internals::why_refused(const Action& action,
                                                            std::optional<SampleRate> at_rate,
                                                            std::size_t cues) const noexcept {
    if (const auto* set = std::get_if<action::Set>(&action)) {
        if (!parameters.has(set->parameter)) {
            return ErrorCode::unknown_parameter;
        }
        const Field& parameter = parameters.field(set->parameter);
        if (set->ramp < 0 || !accepts(parameter, set->value, at_rate)) {
            return ErrorCode::invalid_value;
        }
        return error_unless(set->ramp == 0 || can_ramp(parameter), ErrorCode::not_rampable);
    }
    if (const auto* midi = std::get_if<action::Midi>(&action)) {
        return midi->cable < description.midi_cables
                   ? error_unless(is_valid_midi(midi->bytes), ErrorCode::invalid_midi)
                   : ErrorCode::unsupported;
    }
    if (const auto* chosen = std::get_if<action::Preset>(&action)) {
        if (chosen->index >= presets.size()) {
            return ErrorCode::unknown_preset;
        }
        const auto fits = [&](const action::Set& set) { return !why_refused(set, at_rate, cues); };
        return error_unless(std::ranges::all_of(presets[chosen->index], fits), ErrorCode::invalid_value);
    }
    if (const auto* bypass = std::get_if<action::Bypass>(&action)) {
        return error_unless(!bypass->on || can_be_bypassed(), ErrorCode::unsupported);
    }
    const auto* cue = std::get_if<action::Cue>(&action);
    return error_unless(cue == nullptr || cue->index < cues, ErrorCode::unsupported);
}

void HostedUnit::Internals::throw_refusal(ErrorCode code, const Action& action) const {
    const std::string& type = description.type;
    const auto* set = std::get_if<action::Set>(&action);
    std::string message;
    if (code == ErrorCode::event_queue_full) {
        message = fmt::format(
            "the {} unit has no room for the event; render first, or raise its event capacity", type);
    } else if (code == ErrorCode::unknown_parameter) {
        message = fmt::format("the {} unit has no parameter with that id; get one from parameter_id()", type);
    } else if (code == ErrorCode::invalid_midi) {
        message =
            "the bytes are not valid MIDI; send whole messages, each with its status byte, and a system "
            "exclusive message alone";
    } else if (set != nullptr) {
        const Field& parameter = parameters.field(set->parameter);
        require_in_range(parameter, set->value);
        if (code == ErrorCode::invalid_value && set->ramp >= 0) {
            require_in_range(parameter, set->value, rate);
        }
        message = fmt::format("'{}' cannot ramp{}; leave the ramp out for a jump", parameter.name,
                              set->ramp < 0 ? " backwards" : "");
    } else if (std::holds_alternative<action::Midi>(action)) {
        message = description.midi_cables == 0
                      ? fmt::format("a {} takes no MIDI; send it to an instrument", type)
                      : fmt::format("a {} has no such cable; use 0 to {}", type, description.midi_cables - 1);
    } else if (std::holds_alternative<action::Preset>(action)) {
        message = fmt::format(
            "the {} unit has no such preset, or its values do not fit this rate; choose another", type);
    } else if (std::holds_alternative<action::Bypass>(action)) {
        message = fmt::format("a {} that {} cannot be bypassed; disconnect it instead", type,
                              has_own_length ? "changes the duration" : "converts the rate or closes a loop");
    } else {
        message = fmt::format("the {} unit has nothing to cue with that index", type);
    }
    throw Error(code, message);
}

void HostedUnit::Internals::post_announced(const Action& action) {
    if (const auto code = why_refused(action, allocated ? std::optional{rate} : std::nullopt, 0)) {
        throw_refusal(*code, action);
    }
    if (allocated && !events.post({.at = SampleTime::immediately(), .action = action, .announced = true})) {
        throw_refusal(ErrorCode::event_queue_full, action);
    }
}

void HostedUnit::check(const Action& action) const {
    if (const auto code = internals_->why_refused(action, rate(), cue_count())) {
        internals_->throw_refusal(*code, action);
    }
}

void HostedUnit::schedule(SampleTime at, const Action& action) {
    Internals& own = *internals_;
    const bool live = is_allocated();
    // Until the unit is allocated its rate may change, so `configure` makes the checks that depend on the
    // rate.
    if (const auto code =
            live ? try_schedule(at, action) : own.why_refused(action, std::nullopt, cue_count())) {
        own.throw_refusal(*code, action);
    }
    if (!live) {
        own.events.plan({.at = at, .action = action});
        if (const auto* set = std::get_if<action::Set>(&action)) {
            own.parameters.mark_automated(set->parameter);
        }
    }
}

std::optional<ErrorCode> HostedUnit::try_schedule(SampleTime at, const Action& action) noexcept {
    if (!is_allocated()) {
        return ErrorCode::not_allocated;
    }
    if (const auto code = internals_->why_refused(action, rate(), cue_count())) {
        return code;
    }
    return error_unless(internals_->events.post({.at = at, .action = action}), ErrorCode::event_queue_full);
}

void HostedUnit::set_event_capacity(std::size_t events, std::size_t long_midi_bytes) {
    internals_->require_not_allocated("change the event capacity");
    internals_->event_capacity = events;
    internals_->long_midi_bytes = long_midi_bytes;
}

void HostedUnit::set_bypassed(bool bypassed) {
    internals_->post_announced(action::Bypass{bypassed});
    internals_->starts_bypassed = bypassed;
    internals_->bypassed = bypassed;
}

bool HostedUnit::is_bypassed() const noexcept {
    return internals_->bypassed;
}

bool HostedUnit::is_ever_bypassed() const {
    return internals_->starts_bypassed ||
           std::ranges::any_of(internals_->events.planned(), [](const Event& event) {
               return std::holds_alternative<action::Bypass>(event.action);
           });
}

ObserverToken HostedUnit::observe_render(RenderObserver observer) {
    return add_observer(internals_->observers_changing, internals_->render_observers, std::move(observer));
}

ObserverToken HostedUnit::observe_parameters(ParameterObserver observer) {
    return add_observer(internals_->observers_changing, internals_->parameter_observers, std::move(observer));
}

ObserverToken HostedUnit::observe_midi_output(MidiObserver observer) {
    return add_observer(internals_->observers_changing, internals_->midi_observers, std::move(observer));
}

ObserverToken HostedUnit::observe_profiles(ProfileObserver observer) {
    return add_observer(internals_->observers_changing, internals_->profile_observers, std::move(observer));
}

ObserverToken HostedUnit::observe_notices(NoticeObserver observer) {
    return add_observer(internals_->observers_changing, internals_->notice_observers, std::move(observer));
}

void HostedUnit::remove_observer(ObserverToken token) {
    Internals& own = *internals_;
    std::unique_lock lock(own.observers_changing);
    const std::array callers{own.render_observers.remove(token), own.parameter_observers.remove(token),
                             own.midi_observers.remove(token), own.profile_observers.remove(token),
                             own.notice_observers.remove(token)};
    // The lock is released first, because a running observer may be waiting for it.
    lock.unlock();
    for (const std::atomic<int>* count : callers) {
        while (count != nullptr && observer_depth() == 0 && *count > 0) {
            std::this_thread::yield();
        }
    }
}

} // namespace tapline
