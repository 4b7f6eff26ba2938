// Scheduling a unit's events, and switching its bypass.

#include "unit/hosting/unit_internals.hpp"
#include "unit/settings/value.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline {
namespace {

std::optional<ErrorCode> error_unless(bool is_allowed, ErrorCode code) {
    return is_allowed ? std::nullopt : std::optional{code};
}

std::optional<ErrorCode> why_not_set(const FieldList& fields, const action::Set& set,
                                     std::optional<SampleRate> rate) noexcept {
    const FieldList::Reading reading(fields);
    if (!fields.has_place_for(set.parameter) || fields[set.parameter].is_removed) {
        return ErrorCode::unknown_parameter;
    }
    const Field& parameter = fields[set.parameter];
    if (set.ramp < 0 || !accepts(parameter, set.value, rate)) {
        return ErrorCode::invalid_value;
    }
    return error_unless(set.ramp == 0 || can_ramp(parameter), ErrorCode::not_rampable);
}

} // namespace

std::optional<ErrorCode>
HostedUnit::Internals::why_refused(const HostedUnit& unit, const Action& action,
                                   std::optional<SampleRate> at_rate) const noexcept {
    if (const auto* set = std::get_if<action::Set>(&action)) {
        return why_not_set(parameters.fields(), *set, at_rate);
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
        const auto fits = [&](const action::Set& set) {
            return why_not_set(parameters.fields(), set, at_rate) != ErrorCode::invalid_value;
        };
        return error_unless(std::ranges::all_of(presets[chosen->index].changes, fits),
                            ErrorCode::invalid_value);
    }
    if (const auto* bypass = std::get_if<action::Bypass>(&action)) {
        return error_unless(!bypass->on || can_be_bypassed(), ErrorCode::unsupported);
    }
    const auto* cue = std::get_if<action::Cue>(&action);
    return error_unless(cue == nullptr || cue->index < unit.cue_count(), ErrorCode::unsupported);
}

void HostedUnit::Internals::throw_refusal(ErrorCode code, const Action& action,
                                          std::optional<SampleRate> at_rate) const {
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
        const FieldList::Reading reading(parameters.fields());
        const Field& parameter = parameters.fields()[set->parameter];
        require_in_range(parameter, set->value);
        if (code == ErrorCode::invalid_value && set->ramp >= 0) {
            require_in_range(parameter, set->value, at_rate);
        }
        message = fmt::format("'{}' cannot ramp{}; leave the ramp out for a jump", parameter.name,
                              set->ramp < 0 ? " backwards" : "");
    } else if (std::holds_alternative<action::Midi>(action)) {
        message = description.midi_cables == 0
                      ? fmt::format("a {} takes no MIDI; send it to an instrument", type)
                      : fmt::format("a {} has no such cable; use 0 to {}", type, description.midi_cables - 1);
    } else if (std::holds_alternative<action::Preset>(action)) {
        message = fmt::format(
            "the {} unit has no such preset, or its values are out of range at present; choose another",
            type);
    } else if (std::holds_alternative<action::Bypass>(action)) {
        message = fmt::format("a {} that {} cannot be bypassed; disconnect it instead", type,
                              has_own_length ? "changes the duration" : "converts the rate or closes a loop");
    } else {
        message = fmt::format("the {} unit has nothing to cue with that index", type);
    }
    throw Error(code, message);
}

void HostedUnit::Internals::require_allowed(const HostedUnit& unit, const Action& action,
                                            std::optional<SampleRate> at_rate) const {
    if (const auto code = why_refused(unit, action, at_rate)) {
        throw_refusal(*code, action, at_rate);
    }
}

void HostedUnit::check(const Action& action) const {
    internals_->require_allowed(*this, action, rate());
}

void HostedUnit::schedule(SampleTime at, const Action& action) {
    Internals& own = *internals_;
    if (own.is_in_run) {
        if (const auto code = try_schedule(at, action)) {
            own.throw_refusal(*code, action, own.run_rate);
        }
        return;
    }
    // Until the unit is allocated its rate may change, so `configure` makes the checks that depend on the
    // rate.
    own.require_allowed(*this, action, std::nullopt);
    own.events.plan({.at = at, .action = action});
    if (const auto* set = std::get_if<action::Set>(&action)) {
        own.parameters.mark_automated(set->parameter);
    }
}

std::optional<ErrorCode> HostedUnit::try_schedule(SampleTime at, const Action& action) noexcept {
    Internals& own = *internals_;
    if (!own.is_in_run) {
        return ErrorCode::not_allocated;
    }
    if (const auto code = own.why_refused(*this, action, own.run_rate)) {
        return code;
    }
    return error_unless(own.events.post({.at = at, .action = action}), ErrorCode::event_queue_full);
}

void HostedUnit::set_event_capacity(std::size_t events, std::size_t long_midi_bytes) {
    internals_->require_not_allocated("change the event capacity");
    internals_->event_capacity = events;
    internals_->long_midi_bytes = long_midi_bytes;
}

void HostedUnit::set_bypassed(bool bypassed) {
    Internals& own = *internals_;
    own.require_allowed(*this, action::Bypass{bypassed}, std::nullopt);
    own.events.keep_place_of(own.bypass_request, action::Bypass{own.starts_bypassed});
    own.starts_bypassed = bypassed;
    own.bypassed = bypassed;
    own.bypass_request.make(own.events.next_order());
    own.has_requests = true;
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

} // namespace tapline
