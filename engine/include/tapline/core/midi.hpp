#pragma once

/// \file
/// MIDI 1.0 messages as bytes. Any thread may call these functions. Those that are `noexcept` may be used
/// while rendering, and the others allocate.

#include <tapline/core/time.hpp>

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace tapline {

inline constexpr std::size_t max_midi_cables = 256;

using MidiBytes = std::span<const std::uint8_t>;

/// One MIDI 1.0 message. Its bytes belong to whoever hands it over.
struct MidiEvent {
    SampleTime at;
    std::uint8_t cable = 0;
    MidiBytes bytes;
};

/// The length of the whole, valid message at the start, or 0. Running status is not valid.
std::size_t midi_message_length(MidiBytes bytes) noexcept;

/// Whether the bytes are one or more whole messages, or one system exclusive message alone.
bool is_valid_midi(MidiBytes bytes) noexcept;

/// Spells the bytes in hexadecimal, as in "90 3C 7F".
std::string to_hex(MidiBytes bytes);

/// A MIDI-CI profile that a unit supports: its five-byte id, and the name that logs give it.
struct MidiProfile {
    std::array<std::uint8_t, 5> id{};
    std::string name;
};

/// What MIDI-CI's Set Profile On and Set Profile Off say.
struct ProfileSwitch {
    std::array<std::uint8_t, 5> id{};
    /// 0 to 15, or `all_channels`.
    std::uint8_t channel = all_channels;
    bool enabled = true;

    static constexpr std::uint8_t all_channels = 0x7F;

    /// Reads one of those two messages, whichever device it is addressed to. Returns nothing for any other.
    static std::optional<ProfileSwitch> from_message(MidiBytes bytes) noexcept;
    /// The system exclusive message that asks every device for this switch.
    std::vector<std::uint8_t> to_message() const;
};

} // namespace tapline
