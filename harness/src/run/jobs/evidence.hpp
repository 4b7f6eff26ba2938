#pragma once

#include "golden/manifest.hpp"
#include "scenario/build/prepared_scenario.hpp"
#include "scenario/model/drawing.hpp"

#include <tapline/harness/result.hpp>
#include <tapline/harness/trace.hpp>

namespace tapline::harness {

/// Works out from the failures which nodes may be at fault. Without a golden, `golden` is empty.
Blame find_blame(const PreparedScenario& prepared, const Manifest& golden, const Trace& trace,
                 std::span<const Failure> failures);

/// What the HTML report shows of a failure.
struct Evidence {
    struct Audio {
        std::string tap;
        /// The name and the file of what the audio is held against. The path is empty if there is no file.
        std::string reference_name;
        std::filesystem::path reference;
        std::filesystem::path actual;
        /// Where the report opens.
        std::int64_t frame = 0;
    };

    std::optional<Trace> golden;
    Trace actual;
    Drawing graph;
    std::vector<Audio> audio;
};

} // namespace tapline::harness
