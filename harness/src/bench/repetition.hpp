#pragma once

#include "scenario/model/hosting.hpp"
#include "scenario/read/scenario_text.hpp"

#include <chrono>

namespace tapline::harness {

/// One timing of one scenario. Each has a `tapline-bench` process to itself, so that it gets its own memory
/// layout and its own peak, and so that foreign code can run without a socket in its way.
struct Repetition {
    std::filesystem::path file;
    MatrixValues values;
    Replacements replaced_code;
    /// The scenario's, if 0.
    std::int64_t block_size = 0;
    /// How long to go on rendering, and how long one render may take.
    std::chrono::duration<double> least_time{0.1};
    std::chrono::duration<double> patience{60};

    /// For the command line of that process.
    std::vector<std::string> arguments() const;
    static Repetition from_arguments(std::span<const std::string> arguments);
};

/// Where that process writes Google Benchmark's JSON or, with the status `repetition_failed`, why not.
inline constexpr int repetition_output = 3;
inline constexpr int repetition_failed = 70;

/// Returns that JSON. Throws `unit_crashed` or `TimedOut` if the code under test fails.
std::string time_repetition(const Repetition& repetition);

} // namespace tapline::harness
