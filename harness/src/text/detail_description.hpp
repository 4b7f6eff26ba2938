#pragma once

#include <cstdint>
#include <string_view>

namespace tapline::harness {

/// What a detail of a failure, a diagnosis or a log entry holds.
enum class DetailType : std::uint8_t {
    number,
    integer,
    boolean,
    /// Rows of numbers.
    matrix,
    text,
    /// The name of a node, a tap or a parameter of the scenario.
    node,
    tap,
    parameter,
    /// `node` for a node's first bus, or else `node.number` or `node.midi`.
    bus,
    /// A MIDI channel's number, or `all`.
    midi_channel,
    /// `playback` or `capture`.
    stream
};

/// The type in the words of a reference table.
constexpr std::string_view to_string(DetailType type) {
    switch (type) {
    case DetailType::number: return "number";
    case DetailType::integer: return "whole number";
    case DetailType::boolean: return "true or false";
    case DetailType::matrix: return "rows of numbers";
    case DetailType::stream:
    case DetailType::text: return "text";
    case DetailType::node: return "node";
    case DetailType::tap: return "tap";
    case DetailType::parameter: return "parameter";
    case DetailType::bus: return "bus";
    case DetailType::midi_channel: return "MIDI channel or `all`";
    }
    return {};
}

/// One named value that a kind of failure, diagnosis or log entry carries.
struct DetailDescription {
    const char* name;
    DetailType type;
    /// A sentence without its full stop.
    const char* help;
};

} // namespace tapline::harness
