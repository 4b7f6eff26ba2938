#pragma once

#include "graph/model/node_state.hpp"

#include <atomic>

namespace tapline {

/// A node as one schedule has it. The graph may have changed since, so the render thread goes by this.
struct ScheduledNode {
    Unit* unit = nullptr;
    std::uint64_t run_id = 0;
    /// The controlling thread sets this, and waits for the render call in progress, before it restarts or
    /// detaches the node. The node is silent from then on, and nothing of it may be touched.
    std::atomic<bool> is_off = false;
    /// The start of its last block.
    std::atomic<SampleTime> last_rendered = SampleTime::never();
};

} // namespace tapline
