// What a unit tells its host while it renders: MIDI, notices, profiles and failure.

#include "unit/hosting/unit_internals.hpp"

#include <algorithm>
#include <array>

namespace tapline {

std::optional<MidiStatus> HostedUnit::Internals::append_midi(const MidiEvent& event) noexcept {
    const std::span<const MidiEvent> sent = midi_output.events();
    if (event.bytes.empty() || midi_message_length(event.bytes) != event.bytes.size() ||
        (!sent.empty() && event.at < sent.back().at)) {
        fail("it sent MIDI that is not whole messages, or not in time order", ErrorCode::invalid_midi);
        return std::nullopt;
    }
    if (!midi_output.push(event)) {
        fail("it sent more MIDI than it has room for; render smaller blocks", ErrorCode::event_queue_full);
        return std::nullopt;
    }
    MidiStatus status = 0;
    if (!rehearsal) {
        midi_observers.call(event);
        midi_receivers.for_each([&](const MidiReceiver& receive) {
            const MidiStatus answer = receive(event);
            status = status == 0 ? answer : status;
        });
    }
    return status;
}

MidiStatus HostedUnit::Internals::send(const MidiEvent& event) noexcept {
    const std::optional<MidiStatus> status = append_midi(event);
    if (status) {
        sent_notes.follow(event);
    }
    return status.value_or(0);
}

MidiStatus HostedUnit::Internals::send_unless_bypassed(const MidiEvent& event) noexcept {
    if (bypassing) {
        return 0;
    }
    if (event.bytes.empty() || midi_message_length(event.bytes) == event.bytes.size() ||
        !is_valid_midi(event.bytes)) {
        return send(event);
    }
    MidiStatus status = 0;
    for (MidiBytes rest = event.bytes; !rest.empty(); rest = rest.subspan(midi_message_length(rest))) {
        const MidiStatus answer =
            send({.at = event.at, .cable = event.cable, .bytes = rest.first(midi_message_length(rest))});
        status = status == 0 ? answer : status;
    }
    return status;
}

void HostedUnit::Internals::notify(SampleTime at, std::string_view kind,
                                   std::span<const Notice::Detail> details) const noexcept {
    if (!rehearsal) {
        notice_observers.call(Notice{.at = at, .kind = kind, .details = details});
    }
}

void HostedUnit::Internals::switch_profile(HostedUnit& unit, SampleTime at, std::uint8_t cable,
                                           const ProfileSwitch& change) noexcept {
    const std::vector<MidiProfile>& profiles = description.profiles;
    const auto profile = std::ranges::find(profiles, change.id, &MidiProfile::id);
    if (profile == profiles.end()) {
        return;
    }
    unit.on_profile(at, change);
    if (!rehearsal) {
        profile_observers.call(cable, change);
    }
    // People count channels from 1.
    const bool all = change.channel == ProfileSwitch::all_channels;
    notify(at, "profile",
           std::array{Notice::Detail{"name", profile->name}, Notice::Detail{"cable", std::int64_t{cable}},
                      all ? Notice::Detail{"channel", std::string_view{"all"}}
                          : Notice::Detail{"channel", std::int64_t{change.channel} + 1},
                      Notice::Detail{"enabled", change.enabled}});
}

RenderStatus HostedUnit::Internals::fail(std::string_view reason, ErrorCode code) noexcept {
    failed = true;
    failure = reason;
    failure_code = code;
    return RenderStatus::error;
}

} // namespace tapline
