#pragma once

#include "run/suite.hpp"

#include <map>

namespace tapline::harness {

/// One of several parts of a suite, counted from 1.
struct Shard {
    std::size_t index = 1;
    std::size_t count = 1;

    /// Reads `I/N`. It returns nothing if the text names no shard.
    static std::optional<Shard> parse(std::string_view text);
    /// What Bazel or a Slurm job array asks for. None outside those, and for a Slurm task that selects a
    /// single scenario by its file. Throws `std::runtime_error` if their variables make no shard.
    static std::optional<Shard> from_environment(const Selection& selection);

    friend bool operator==(Shard, Shard) = default;
};

/// How many seconds each scenario took in an earlier run, by its name.
using Durations = std::map<std::string, double>;

/// Without durations, a scenario's shard follows from its name alone. With them, the longest are dealt first,
/// each to the shard that has least.
std::vector<Case> cases_in(Shard shard, const std::vector<Case>& suite, const Durations& durations);

/// A hash of the scenarios' own files, which is the same whatever their line endings.
std::string hash_of_texts(const std::vector<Case>& suite);

/// A hash that tells one suite from another, whatever the order of the names.
std::string hash_of_names(std::vector<std::string> names);

} // namespace tapline::harness
