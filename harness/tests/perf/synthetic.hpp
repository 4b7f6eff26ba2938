#pragma once

#include "history/history.hpp"

#include <fmt/format.h>

#include <random>

namespace tapline::test {

using namespace harness;

inline std::string commit_name(std::size_t index) {
    return fmt::format("c{:04}", index);
}

/// Returns the times of a series, given each stretch as a count of commits and a level.
inline std::vector<double> levels(std::initializer_list<std::pair<std::size_t, double>> stretches) {
    std::vector<double> times;
    for (const auto& [count, level] : stretches) {
        times.insert(times.end(), count, level);
    }
    return times;
}

/// Adds normal noise, and makes some runs take 1.2 to 2 times as long.
inline std::vector<double> noisy(std::vector<double> times, std::mt19937_64& bits, double noise,
                                 double outliers = 0) {
    for (double& time : times) {
        time *= 1 + (noise * std::normal_distribution<>{}(bits));
        time *=
            std::bernoulli_distribution{outliers}(bits) ? std::uniform_real_distribution{1.2, 2.0}(bits) : 1;
    }
    return times;
}

inline History history_of(const std::map<std::string, std::vector<double>>& benchmarks,
                          const std::string& machine = "box") {
    History history;
    for (const auto& [name, times] : benchmarks) {
        for (std::size_t commit = 0; commit < times.size(); ++commit) {
            if (commit == history.runs.size()) {
                history.runs.push_back({.commit = {.id = commit_name(commit), .date = "2026-01-01T00:00:00Z"},
                                        .branch = "main",
                                        .machine = machine});
            }
            history.runs[commit].benchmarks[name].time = times[commit];
        }
    }
    return history;
}

inline std::string lines_of(const History& history) {
    std::string text;
    for (const RecordedRun& run : history.runs) {
        text += history_line(run);
    }
    return text;
}

} // namespace tapline::test
