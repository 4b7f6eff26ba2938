#pragma once

#include "graph/compile/layout.hpp"
#include "graph/compile/scheduled_node.hpp"
#include "unit/latency_history.hpp"

namespace tapline {

/// Follows the latencies that change while a graph renders: those of its units and of the device.
class LatencyFollower {
public:
    /// The nodes must outlive this object.
    LatencyFollower(const Layout& layout, std::span<const ScheduledNode> nodes);

    /// Whether the delays that line up this node's inputs may change. Those inputs must be read after all
    /// their sources have rendered.
    bool follows(const Node& node) const { return followed_[index_of(&node)]; }
    bool follows_any() const { return std::ranges::find(followed_, true) != followed_.end(); }

    /// [render] The delay of a link at a frame of its target's input, and until when that is known to hold.
    std::pair<FrameCount, SampleTime> compensation_at(LatencyMap::LinkId link, SampleTime time,
                                                      SampleRate rate) noexcept;
    /// [render] Brings the `context_latency` of every bus up to date. It is quick if nothing has changed.
    void tell_units(const DeviceLatency& device) noexcept;

private:
    struct Variable {
        std::size_t node;
        SampleRate rate;
        const LatencyHistory* history;
    };

    std::span<const ScheduledNode> nodes_;
    std::vector<Variable> variables_;
    /// This is in the order of the nodes' indices.
    std::vector<bool> followed_;
    /// The first has the latencies at the frame that was last asked about, and the second the latest.
    LatencyMap at_frame_;
    LatencyMap latest_;
    bool has_told_ = false;
};

} // namespace tapline
