#pragma once

#include "analysis/clip.hpp"
#include "golden/failure.hpp"
#include "scenario/build/prepared_scenario.hpp"
#include "trace/trace.hpp"

namespace tapline::harness {

/// A finished render, for expectations to look at.
struct Rendered {
    const PreparedScenario& prepared;
    const Trace& trace;
    std::function<std::filesystem::path(const std::string& tap)> file_of;

    /// A tap's window and channel. One that has a single channel stands for any.
    Clip clip(const Expectation& expectation, const std::string& tap) const;
    Clip window(const Expectation& expectation, const Clip& whole) const;
    /// As the tap's bus states it.
    ChannelLayout layout_of(const std::string& tap) const;
};

/// What is wrong, if the expectation is not met. `conforms` is left to its own judge.
std::optional<Failure> examine(const Expectation& expectation, const Rendered& render);

/// For the parts of `examine`: what was found, and where.
struct Shortfall {
    std::string words;
    std::optional<std::int64_t> frame;
    std::vector<Cause> diagnosis;
    /// As in `Failure`.
    bool is_unchecked = false;
};

std::optional<Shortfall> examine_signal(const Expectation& expectation, const Rendered& render);
std::optional<Shortfall> examine_equals(const Expectation& expectation, const Rendered& render);
std::optional<Shortfall> examine_response(const Expectation& expectation, const Rendered& render);
std::optional<Shortfall> examine_latency(const Expectation& expectation, const Rendered& render);

/// Such as "the peak is -3 dB, and should be at most -6 dB", unless the value is within the bounds.
std::optional<Shortfall> out_of_bounds(std::string_view what, double value, const Bounds<double>& bounds,
                                       const std::function<std::string(double)>& spell);
Bounds<double> in_frames(const Bounds<Duration>& times, const PreparedScenario& prepared, SampleRate rate);
std::string spell_level(double level);
std::string spell_frames(double frames);

} // namespace tapline::harness
