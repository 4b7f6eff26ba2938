#pragma once

#include "hosts/clap/api.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

/// How CLAP's note expressions and MIDI's controllers stand for each other.
namespace tapline::clap {

inline constexpr std::uint8_t channel_pressure = 0xD0;
inline constexpr int bend_centre = 8192;
/// In semitones.
inline constexpr double default_bend_range = 2;

inline constexpr std::array<std::pair<std::uint8_t, clap_note_expression>, 5> expression_controllers{
    {{1, CLAP_NOTE_EXPRESSION_VIBRATO},
     {7, CLAP_NOTE_EXPRESSION_VOLUME},
     {10, CLAP_NOTE_EXPRESSION_PAN},
     {11, CLAP_NOTE_EXPRESSION_EXPRESSION},
     {74, CLAP_NOTE_EXPRESSION_BRIGHTNESS}}};

/// Returns an expression's value for seven bits. As in General MIDI, the gain is the square of the volume,
/// and a pan of 64 is the centre.
inline double expression_value(clap_note_expression expression, std::uint8_t value) {
    if (expression == CLAP_NOTE_EXPRESSION_PAN) {
        return std::max(value - 1, 0) / 126.0;
    }
    return expression == CLAP_NOTE_EXPRESSION_VOLUME ? value * value / (127.0 * 127) : value / 127.0;
}

/// The inverse of `expression_value`, which takes any number.
inline std::uint8_t controller_value(clap_note_expression expression, double value) {
    const double share = value > 0 ? std::min(value, 1.0) : 0;
    if (expression == CLAP_NOTE_EXPRESSION_PAN) {
        return static_cast<std::uint8_t>(std::lround(share * 126) + 1);
    }
    return static_cast<std::uint8_t>(
        std::lround(127 * (expression == CLAP_NOTE_EXPRESSION_VOLUME ? std::sqrt(share) : share)));
}

} // namespace tapline::clap
