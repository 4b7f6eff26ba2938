#pragma once

#include "graph/compile/layout.hpp"

namespace tapline {

/// How late the audio at one node is.
struct Lateness {
    /// The latency of the node's own unit, in its output frames.
    double own = 0;
    /// The latest of the inputs that come from outside the node's loop, in its input frames.
    double latest_input = 0;
    /// The latency from the sources to the node's output, in its output frames.
    double output = 0;
};

/// [render] Works out the rest of each node's lateness from their `own`. The nodes are in the order of their
/// indices.
void add_up_lateness(const Layout& layout, std::span<Lateness> nodes) noexcept;

/// [render] By how much a link must be delayed to line up with the latest input of its target.
FrameCount compensation_of(const Layout& layout, std::span<const Lateness> nodes, const Link& link) noexcept;

/// The lateness of every node, with the latencies that the units declare at this moment.
std::vector<Lateness> present_lateness(const Layout& layout);

/// A node's `NodeLayout::presentation_latency`, with the latencies that the units declare at this moment.
double present_presentation_latency(const Layout& layout, const Node& node);

} // namespace tapline
