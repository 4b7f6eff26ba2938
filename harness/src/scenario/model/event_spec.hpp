#pragma once

#include "scenario/model/bus_spec.hpp"

#include <tapline/core/midi.hpp>
#include <tapline/core/time.hpp>

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <variant>

namespace tapline::harness {

/// An argument that only the event's unit can interpret, so it is kept as text until the unit exists.
struct WrittenValue {
    std::string text;
    Place place;
};

/// What an event can do to a unit or to the transport.
namespace verb {

struct Set {
    std::string parameter;
    WrittenValue value;
    Duration ramp;
};

struct Preset {
    WrittenValue name;
};

struct Reset {};

struct Bypass {
    bool on = true;
};

struct Midi {
    WrittenValue hex_bytes;
    std::uint8_t cable = 0;
};

struct Profile {
    WrittenValue name;
    bool on = true;
    std::uint8_t cable = 0;
    /// Counted from 0.
    std::uint8_t channel = ProfileSwitch::all_channels;
};

struct Seek {
    Duration position;
};

struct Loop {
    Duration from;
    Duration to;
};

struct EndLoop {};

struct Play {
    bool on = true;
};

struct Record {
    bool on = true;
};

} // namespace verb

struct UnitEvent {
    std::string node;
    std::variant<verb::Set, verb::Preset, verb::Reset, verb::Bypass, verb::Midi, verb::Profile> action;
};

struct TransportEvent {
    std::variant<verb::Seek, verb::Loop, verb::EndLoop, verb::Play, verb::Record> action;
};

struct ConnectionEvent {
    ConnectionSpec connection;
    bool connects = true;
};

struct TapEvent {
    std::string tap;
    bool adds = true;
};

/// One entry of `events`.
struct EventSpec {
    using Change = std::variant<UnitEvent, TransportEvent, ConnectionEvent, TapEvent>;

    Duration at;
    Place at_place;
    /// The key that says what happens, such as "set". It is for messages and goldens, never for logic.
    std::string key;
    /// Where an error about the event's target is reported.
    Place place;
    Change change;

    /// The event's action, if it is of that type and acts on that node; otherwise null.
    template <typename Action>
    const Action* action_on(const std::string& node) const {
        const auto* event = std::get_if<UnitEvent>(&change);
        return event != nullptr && event->node == node ? std::get_if<Action>(&event->action) : nullptr;
    }

    /// Whether it can change what one of these nodes renders. The transport can change any node.
    bool affects_any(std::span<const std::string> nodes) const;

    /// The key and its target, such as "set filter.frequency" or "seek".
    std::string summary() const;
};

} // namespace tapline::harness
