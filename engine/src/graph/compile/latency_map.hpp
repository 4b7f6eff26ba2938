#pragma once

#include "graph/model/node_state.hpp"

namespace tapline {

struct Layout;

/// How late a device's input is, and how long its output takes to be heard, in the engine's frames.
struct DeviceLatency {
    double input = 0;
    double output = 0;

    friend bool operator==(const DeviceLatency&, const DeviceLatency&) = default;
};

/// All that follows from the latencies of a graph's units. It has its own copy of the graph's shape, so the
/// render thread can work it out again while the graph is being changed. Nodes go by their indices.
class LatencyMap {
public:
    /// A link, by its target and its place among the links into that.
    struct LinkId {
        std::size_t target = 0;
        std::size_t place = 0;
    };

    LatencyMap() = default;
    /// The layout has its order and its formats. Every latency starts as 0.
    explicit LatencyMap(const Layout& layout);

    static LinkId id_of(const Link& link);

    /// [render] These two return whether the value is new. The answers below follow after `settle`.
    bool set_latency(std::size_t node, double frames) noexcept;
    bool set_device_latency(const DeviceLatency& device) noexcept;
    /// [render]
    void settle() noexcept;

    /// By how much a link must be delayed to line up with the latest input of its target.
    FrameCount compensation(LinkId link) const noexcept;
    /// The latency from the sources to the end of a link, with its compensation, in its target's frames.
    double lateness(LinkId link) const noexcept;
    /// As `Node::presentation_latency`.
    double presentation_latency(std::size_t node) const noexcept;
    bool reaches_output(std::size_t node) const noexcept { return nodes_[node].onward.first; }
    /// [render] Sets the `context_latency` of each of the node's buses.
    void tell(std::size_t node, Unit& unit) const noexcept;

private:
    /// Whether a way through the graph reaches the output, and its latency in the engine's frames. So any
    /// that reaches it compares above any that does not.
    using Way = std::pair<bool, double>;

    struct Edge {
        std::size_t source = 0;
        /// The buses at its ends, which MIDI has none of.
        std::optional<std::pair<std::size_t, std::size_t>> buses;
        /// Turns the source's frames into those of the target's input.
        double ratio = 1;
        bool is_inside_loop = false;
        bool is_compensated = false;
    };

    struct Entry {
        std::vector<Edge> edges_in;
        std::vector<LinkId> edges_out;
        bool closes_loop = false;
        /// These turn its input's frames into its output's, its output's into the engine's, and back.
        double through = 1;
        double to_engine = 1;
        double from_engine = 1;

        /// The latency of its own unit, in its output frames.
        double own = 0;
        /// The latest of the inputs that come from outside its loop, in its input frames.
        double latest_input = 0;
        /// The latency from the sources to its output. `age` counts the device's input too, which is a fact
        /// of the machine, and so is never compensated.
        double late = 0;
        double age = 0;
        Way onward;
        std::vector<double> input_ages;
        std::vector<Way> output_ways;
    };

    const Edge& edge_at(LinkId link) const noexcept { return nodes_[link.target].edges_in[link.place]; }
    double arrival(LinkId link, double Entry::* measure) const noexcept;
    void settle_upstream(std::size_t node) noexcept;
    bool settle_downstream(std::size_t node) noexcept;

    std::vector<Entry> nodes_;
    /// The nodes of each group, in the order of rendering.
    std::vector<std::vector<std::size_t>> groups_;
    DeviceLatency device_;
};

} // namespace tapline
