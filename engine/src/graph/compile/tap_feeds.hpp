#pragma once

#include "graph/compile/layout.hpp"
#include "graph/taps/tap_feed.hpp"

namespace tapline {

/// Finds what can make the audio jump on its way to a processing tap, and how much later that arrives there.
std::vector<JumpSource> jump_sources_of(const Layout& layout, const Node& tap);

/// Finds the taps upstream that may move the end of a processing tap's input.
PacedEnds paced_ends_of(const Layout& layout, const Node& tap);

} // namespace tapline
