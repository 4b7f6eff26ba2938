#pragma once

#include "graph/compile/latencies.hpp"
#include "unit/latency_history.hpp"

namespace tapline {

/// Works out the delays that line up a mixer's inputs while plugins change their latency.
class LatencyFollower {
public:
    /// The layout must outlive this object.
    explicit LatencyFollower(const Layout& layout);

    /// Whether the delay of this link may change.
    bool follows(const Link& link) const;
    /// Whether that is so for the links into this node. They must be read after all their sources have
    /// rendered.
    bool follows(const Node& node) const { return !followed_.empty() && followed_[index_of(&node)]; }
    bool follows_any() const { return std::ranges::find(followed_, true) != followed_.end(); }
    /// [any thread] Whether some plugin has another latency than the layout was made with.
    bool has_changed() const noexcept;

    /// [render] The delay of a link at a frame of its target's input, and until when that is known to hold.
    std::pair<FrameCount, SampleTime> compensation_at(const Link& link, SampleTime time) noexcept;

private:
    const Layout& layout_;
    std::vector<std::pair<const Node*, const LatencyHistory*>> plugins_;
    /// These two are in the order of the nodes' indices, and empty in a graph without plugins.
    std::vector<bool> followed_;
    std::vector<Lateness> lateness_;
};

} // namespace tapline
