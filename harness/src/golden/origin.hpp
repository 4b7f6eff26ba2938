#pragma once

#include "scenario/build/prepared_scenario.hpp"

namespace tapline::harness {

/// What a golden was made from, so that a changed scenario or input is not mistaken for changed code.
struct Origin {
    /// A hash of what the scenario means. Comments, layout, spelt-out defaults, the block size and
    /// tolerances do not count.
    std::string scenario;
    /// Each input file's hash, by its path as written.
    std::map<std::string, std::string> files;
    /// A hash of what the scenario says of each node, by its name. A golden need not have these, and they
    /// serve only to tell which nodes have changed.
    std::map<std::string, std::string> nodes;

    bool is_same_as(const Origin& other) const { return scenario == other.scenario && files == other.files; }
};

Origin origin_of(const PreparedScenario& prepared);

/// A sentence for each thing that has changed since the golden was recorded.
std::vector<std::string> describe_changes(const Origin& recorded, const Origin& now);

/// The nodes whose settings, events, incoming connections or input files may have changed since the golden
/// was recorded. A change to the engine's format, the transport or the device counts for all of them.
std::set<std::string> changed_nodes(const Origin& recorded, const PreparedScenario& prepared);

/// The files that the scenario's nodes and its device read, apart from code, by their paths as written.
std::vector<std::string> input_files(const ScenarioSpec& scenario);

} // namespace tapline::harness
