#pragma once

#include "golden/failure.hpp"
#include "scenario/build/prepared_scenario.hpp"
#include "scenario/model/drawing.hpp"
#include "trace/trace.hpp"

namespace tapline::harness {

/// Where in a graph the audio goes wrong.
struct Blame {
    /// The most upstream one that differs from its golden, or empty.
    std::string tap;
    /// Those that feed it with no matching tap after them, from upstream down.
    std::vector<std::string> nodes;
    std::vector<std::string> matching_taps;
    /// The last that could have borne on those nodes, or empty.
    std::string event;
    std::string words;
};

Blame find_blame(const PreparedScenario& prepared, const Trace& trace, std::span<const Failure> failures);

/// What a report can show of a failure.
struct Evidence {
    struct Audio {
        std::string tap;
        /// What the actual audio is held against, and that file, if there is one.
        std::string reference_name;
        std::filesystem::path reference;
        std::filesystem::path actual;
        std::int64_t frame = 0;
    };

    std::optional<Trace> golden;
    Trace actual;
    Drawing graph;
    Blame blame;
    std::vector<Audio> audio;
};

} // namespace tapline::harness
