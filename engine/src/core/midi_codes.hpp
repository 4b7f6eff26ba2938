#pragma once

#include <tapline/core/midi.hpp>

namespace tapline::midi {

inline constexpr std::size_t channels = 16;

inline constexpr std::uint8_t note_off = 0x80;
inline constexpr std::uint8_t note_on = 0x90;
inline constexpr std::uint8_t key_pressure = 0xA0;
inline constexpr std::uint8_t control = 0xB0;
inline constexpr std::uint8_t pitch_bend = 0xE0;

inline constexpr std::uint8_t sustain = 64;
inline constexpr std::uint8_t all_sound_off = 120;
inline constexpr std::uint8_t all_notes_off = 123;

/// One valid message, taken apart.
struct Message {
    explicit Message(MidiBytes bytes)
        : kind(bytes[0] & 0xF0U),
          channel(bytes[0] & 0x0FU),
          first(bytes.size() > 1 ? bytes[1] : 0),
          second(bytes.size() > 2 ? bytes[2] : 0) {}

    bool is_note_on() const { return kind == note_on && second > 0; }
    bool is_note_off() const { return kind == note_off || (kind == note_on && second == 0); }

    std::uint8_t kind;
    std::uint8_t channel;
    std::uint8_t first;
    std::uint8_t second;
};

} // namespace tapline::midi
