#pragma once

#include "scenario/build/prepared_scenario.hpp"

#include <set>

namespace tapline::harness {

/// What the graph says of the sound that reaches a tap. The audio alone cannot always tell a tone from what
/// distortion has made of it.
struct Upstream {
    /// The `frequency` that each source starts with.
    std::vector<double> pitches;
    /// The rate of each node, and the tap's.
    std::set<SampleRate> rates;
};

/// `tap` must name an audio tap.
Upstream upstream_of(const PreparedScenario& prepared, const std::string& tap);

} // namespace tapline::harness
