#pragma once

#include "text/diagnostics.hpp"

#include <tapline/unit/settings.hpp>

namespace tapline::harness {

/// A value must lie within both, where they are given.
template <typename Type>
struct Bounds {
    std::optional<Type> min;
    std::optional<Type> max;
};

/// A part of a mask for a frequency response. The levels are linear.
struct MaskBand {
    double from = 0;
    double to = 0;
    Bounds<double> gain;
};

/// One claim about a render. An entry of `expect` makes one for each of its measures.
struct Expectation {
    /// By `expectation_keys`.
    enum class Kind : std::uint8_t {
        frames,
        peak,
        rms,
        dc,
        true_peak,
        loudness,
        frequency,
        thd_n,
        onset,
        silent,
        clicks,
        equals,
        response,
        continuous,
        latency,
        priming,
        log,
        conforms
    };

    struct Name {
        std::string text;
        Place place;
    };

    Kind kind = Kind::frames;
    Place place;
    std::string known_failure;
    /// The tap, the node, or the kind of log entry.
    Name subject;
    /// The tap that it is held against, if any; or else a file, as written.
    Name other;
    std::string file;

    std::optional<std::size_t> channel;
    std::optional<Duration> from;
    std::optional<Duration> to;

    Bounds<double> bounds;
    /// For `frames`, `onset` and `latency`, which is held to the declared one if it has neither.
    Bounds<Duration> times;
    /// For `silent`, `clicks` and `continuous`.
    bool wanted = true;
    /// What counts as sound, as a click or as a difference.
    std::optional<double> level;
    std::vector<MaskBand> mask;
    /// A log entry's, or the priming's.
    NamedValues details;
    /// For `conforms`.
    std::string check;

    bool is_about_a_tap() const { return kind <= Kind::latency; }
};

const std::vector<std::string>& expectation_keys();

} // namespace tapline::harness
