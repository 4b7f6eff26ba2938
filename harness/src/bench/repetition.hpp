#pragma once

#include "scenario/model/hosting.hpp"
#include "scenario/read/scenario_text.hpp"

#include <chrono>
#include <span>
#include <string>
#include <vector>

namespace tapline::harness {

/// One timing of one scenario. Each runs in a `tapline-bench` process of its own, which gives it a fresh
/// memory layout and its own peak memory, and lets foreign code be timed without the cost of isolation.
struct Repetition {
    std::filesystem::path file;
    MatrixValues values;
    Replacements replaced_code;
    /// The frames in each block, or 0 for the scenario's own.
    std::int64_t block_size = 0;
    /// How long to go on rendering, and how long one render may take.
    std::chrono::duration<double> least_time{0.1};
    std::chrono::duration<double> patience{60};

    /// These two write and read that process's command line.
    std::vector<std::string> arguments() const;
    static Repetition from_arguments(std::span<const std::string> arguments);

    static constexpr std::size_t fewest_arguments = 4;
};

/// `tapline-bench` exits with this status when its answer is the reason for a failure, in place of JSON.
inline constexpr int repetition_failed = 70;

/// Runs the repetition, and returns Google Benchmark's JSON. Throws `unit_crashed` or `TimedOut` if the code
/// under test fails, and `load_failed` if `tapline-bench` cannot be started.
std::string time_repetition(const Repetition& repetition);

} // namespace tapline::harness
