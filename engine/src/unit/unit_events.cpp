// Scheduling a unit's events, and observing it.

#include "unit/unit_internals.hpp"
#include "unit/value.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tapline {
namespace {

std::optional<ErrorCode> unless(bool sound, ErrorCode code) {
    return sound ? std::nullopt : std::optional{code};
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

std::optional<ErrorCode> Unit::Internals::objection(const Action& action, std::optional<SampleRate> at_rate,
                                                    std::size_t cues) const noexcept {
    if (const auto* set = std::get_if<action::Set>(&action)) {
        if (!parameters.has(set->parameter)) {
            return ErrorCode::unknown_parameter;
        }
        const Field& parameter = parameters.field(set->parameter);
        if (set->ramp < 0 || !accepts(parameter, set->value, at_rate)) {
            return ErrorCode::invalid_value;
        }
        return unless(set->ramp == 0 || can_ramp(parameter), ErrorCode::not_rampable);
    }
    if (const auto* midi = std::get_if<action::Midi>(&action)) {
        return midi->cable < description.midi_cables
                   ? unless(is_valid_midi(midi->bytes), ErrorCode::invalid_midi)
                   : ErrorCode::unsupported;
    }
    if (const auto* chosen = std::get_if<action::Preset>(&action)) {
        if (chosen->index >= presets.size()) {
            return ErrorCode::unknown_preset;
        }
        const auto fits = [&](const action::Set& set) { return !objection(set, at_rate, cues); };
        return unless(std::ranges::all_of(presets[chosen->index], fits), ErrorCode::invalid_value);
    }
    if (const auto* bypass = std::get_if<action::Bypass>(&action)) {
        return unless(!bypass->on || (!description.converts_rate && !setup.closes_loop),
                      ErrorCode::unsupported);
    }
    const auto* cue = std::get_if<action::Cue>(&action);
    return unless(cue == nullptr || cue->index < cues, ErrorCode::unsupported);
}

void Unit::Internals::refuse(ErrorCode code, const Action& action) const {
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
        message = fmt::format(
            "a {} that converts the rate or closes a loop cannot be bypassed; disconnect it instead", type);
    } else {
        message = fmt::format("the {} unit has nothing to cue with that index", type);
    }
    throw Error(code, message);
}

void Unit::Internals::post_now(const Action& action) {
    if (const auto code = objection(action, allocated ? std::optional{rate} : std::nullopt, 0)) {
        refuse(*code, action);
    }
    if (allocated && !events.post({.at = SampleTime::immediately(), .action = action, .announced = true})) {
        refuse(ErrorCode::event_queue_full, action);
    }
}

void Unit::check(const Action& action) const {
    if (const auto code = internals_->objection(action, rate(), cue_count())) {
        internals_->refuse(*code, action);
    }
}

void Unit::schedule(SampleTime at, const Action& action) {
    Internals& own = *internals_;
    const bool live = is_allocated();
    // Before then the rate may still change, so `configure` checks against it.
    if (const auto code =
            live ? try_schedule(at, action) : own.objection(action, std::nullopt, cue_count())) {
        own.refuse(*code, action);
    }
    if (!live) {
        own.events.plan({.at = at, .action = action});
        if (const auto* set = std::get_if<action::Set>(&action)) {
            own.parameters.mark_automated(set->parameter);
        }
    }
}

std::optional<ErrorCode> Unit::try_schedule(SampleTime at, const Action& action) noexcept {
    if (!is_allocated()) {
        return ErrorCode::not_allocated;
    }
    if (const auto code = internals_->objection(action, rate(), cue_count())) {
        return code;
    }
    return unless(internals_->events.post({.at = at, .action = action}), ErrorCode::event_queue_full);
}

void Unit::set_event_capacity(std::size_t events, std::size_t long_midi_bytes) {
    internals_->require_free("change the event capacity");
    internals_->event_capacity = events;
    internals_->long_midi_bytes = long_midi_bytes;
}

void Unit::set_bypassed(bool bypassed) {
    internals_->post_now(action::Bypass{bypassed});
    internals_->starts_bypassed = bypassed;
    internals_->bypassed = bypassed;
}

bool Unit::is_bypassed() const noexcept {
    return internals_->bypassed;
}

bool Unit::is_ever_bypassed() const {
    return internals_->starts_bypassed ||
           std::ranges::any_of(internals_->events.planned(), [](const Event& event) {
               return std::holds_alternative<action::Bypass>(event.action);
           });
}

ObserverToken Unit::observe_render(RenderObserver observer) {
    return add_observer(internals_->observers_changing, internals_->render_observers, std::move(observer));
}

ObserverToken Unit::observe_parameters(ParameterObserver observer) {
    return add_observer(internals_->observers_changing, internals_->parameter_observers, std::move(observer));
}

ObserverToken Unit::observe_midi_output(MidiObserver observer) {
    return add_observer(internals_->observers_changing, internals_->midi_observers, std::move(observer));
}

ObserverToken Unit::observe_profiles(ProfileObserver observer) {
    return add_observer(internals_->observers_changing, internals_->profile_observers, std::move(observer));
}

ObserverToken Unit::observe_notices(NoticeObserver observer) {
    return add_observer(internals_->observers_changing, internals_->notice_observers, std::move(observer));
}

void Unit::remove_observer(ObserverToken token) {
    Internals& own = *internals_;
    std::unique_lock lock(own.observers_changing);
    const std::array callers{own.render_observers.remove(token), own.parameter_observers.remove(token),
                             own.midi_observers.remove(token), own.profile_observers.remove(token),
                             own.notice_observers.remove(token)};
    // The observer may be waiting for this lock.
    lock.unlock();
    for (const std::atomic<int>* count : callers) {
        while (count != nullptr && observer_depth() == 0 && *count > 0) {
            std::this_thread::yield();
        }
    }
}

} // namespace tapline
