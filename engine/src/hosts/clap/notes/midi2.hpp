#pragma once

#include "core/midi_codes.hpp"
#include "hosts/clap/notes/numbered_parameter.hpp"

#include <functional>

/// Translation between MIDI 1.0 messages and the packets of MIDI 2.0.
namespace tapline::clap {

using Packet = std::array<std::uint32_t, 4>;

/// Turns the messages of one cable into packets of group 0.
class Midi2Writer {
public:
    /// Takes any valid message but a system exclusive one. Returns nothing for a controller that only
    /// prepares a later message, as bank select does.
    std::optional<Packet> translate(MidiBytes bytes) noexcept;

private:
    struct Channel {
        NumberedParameter parameter;
        /// Its two bytes, once either has been selected.
        std::optional<std::uint32_t> bank;
    };

    std::optional<Packet> translate_controller(const midi::Message& message) noexcept;

    std::array<Channel, midi::channels> channels_;
};

/// Turns packets into messages, whatever their group.
class Midi2Reader {
public:
    using Send = std::function<void(MidiBytes)>;

    Midi2Reader() { exclusive_.reserve(65'536); }

    /// Sends nothing for a packet that MIDI 1.0 cannot say, such as a controller of one note.
    void translate(const Packet& packet, const Send& send) noexcept;

private:
    void gather_exclusive(const Packet& packet, const Send& send) noexcept;

    /// The system exclusive message that has begun.
    std::vector<std::uint8_t> exclusive_;
};

} // namespace tapline::clap
