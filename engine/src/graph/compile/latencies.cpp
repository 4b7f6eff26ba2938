#include "graph/compile/latencies.hpp"

#include <cmath>

namespace tapline {
namespace {

double ratio(SampleRate to, SampleRate from) {
    return to.as_double() / from.as_double();
}

/// How late a link's audio is when it arrives, in its target's input frames.
double arrival(const Layout& layout, std::span<const Lateness> nodes, const Link& link) {
    // Audio that comes round a loop is an echo, so its delay is not latency.
    const bool echo = layout.of(link.to.node).closes_loop && layout.is_inside_loop(link);
    return echo ? 0
                : nodes[index_of(link.from.node)].output *
                      ratio(input_rate(link.to.node->unit()), link.from.node->unit().rate());
}

/// Sets the delays of the links into a node, and tells its unit how late each input is.
void settle_upstream(const Layout& layout, std::span<const Lateness> nodes, const Node& node) {
    Unit& unit = node.unit();
    std::vector<double> buses(unit.input_buses().size());
    for (const auto& link : state_of(node).links_in) {
        link->compensation = compensation_of(layout, nodes, *link);
        link->lag = layout.of(&node).closes_loop && !link->is_midi() ? unit.least_delay() : 0;
        if (!link->is_midi()) {
            double& bus = buses[link->to.index];
            bus = std::max(bus,
                           arrival(layout, nodes, *link) + static_cast<double>(link->compensation.count()));
        }
    }
    for (std::size_t bus = 0; bus < buses.size(); ++bus) {
        unit.set_context_latency(Side::input, bus, buses[bus]);
    }
}

/// Works out how long a node's output takes to be heard. Returns whether it is known to reach the engine's
/// output.
bool settle_downstream(Layout& layout, std::span<const Lateness> nodes, const Node& node, bool tells_unit) {
    // A path is whether it reaches the output, and its latency; so any that reaches it compares above any
    // that does not.
    using Path = std::pair<bool, double>;
    Unit& unit = node.unit();
    Path slowest{index_of(&node) == output_index, 0};
    std::vector<Path> buses(unit.output_buses().size());
    for (const Link* link : state_of(node).links_out) {
        const NodeLayout& next = layout.of(link->to.node);
        const Unit& target = link->to.node->unit();
        const double frames = nodes[index_of(link->to.node)].own +
                              static_cast<double>(compensation_of(layout, nodes, *link).count());
        const Path path{next.reaches_output,
                        next.presentation_latency + (frames * ratio(layout.rate, target.rate()))};
        slowest = std::max(slowest, path);
        if (!link->is_midi()) {
            buses[link->from.index] = std::max(buses[link->from.index], path);
        }
    }
    for (std::size_t bus = 0; tells_unit && bus < buses.size(); ++bus) {
        const auto [heard, latency] = buses[bus];
        unit.set_context_latency(Side::output, bus,
                                 (latency + (heard ? layout.device_latency : 0)) *
                                     ratio(unit.rate(), layout.rate));
    }
    std::tie(layout.of(&node).reaches_output, layout.of(&node).presentation_latency) = slowest;
    return slowest.first;
}

void settle_downstream(Layout& layout, std::span<const Lateness> nodes, bool tells_units) {
    for (const Group& group : std::views::reverse(layout.groups)) {
        // Some of a loop's nodes reach the output only through others, so this repeats until no more are
        // found. Each is settled once, so that no latency is counted round the loop twice.
        for (bool found = true; found;) {
            found = false;
            for (const Node* node : std::views::reverse(group.nodes)) {
                found |=
                    !layout.of(node).reaches_output && settle_downstream(layout, nodes, *node, tells_units);
            }
        }
    }
}

} // namespace

void add_up_lateness(const Layout& layout, std::span<Lateness> nodes) noexcept {
    for (Lateness& node : nodes) {
        node = {.own = node.own};
    }
    for (const Node* node : layout.order()) {
        Lateness& lateness = nodes[index_of(node)];
        double latest = 0;
        for (const auto& link : state_of(*node).links_in) {
            const double late = arrival(layout, nodes, *link);
            lateness.latest_input = std::max(lateness.latest_input, layout.is_inside_loop(*link) ? 0 : late);
            latest = std::max(latest, late);
        }
        lateness.output = (latest * ratio(node->unit().rate(), input_rate(node->unit()))) + lateness.own;
    }
}

FrameCount compensation_of(const Layout& layout, std::span<const Lateness> nodes, const Link& link) noexcept {
    const bool is_compensated =
        link.to.node->unit().compensates_latency() && !link.is_midi() && !layout.is_inside_loop(link);
    return is_compensated
               ? std::llround(nodes[index_of(link.to.node)].latest_input - arrival(layout, nodes, link))
               : 0;
}

std::vector<Lateness> present_lateness(const Layout& layout) {
    std::vector<Lateness> nodes(layout.nodes.size());
    for (const Node* node : layout.order()) {
        nodes[index_of(node)].own = node->unit().latency();
    }
    add_up_lateness(layout, nodes);
    return nodes;
}

double present_presentation_latency(const Layout& layout, const Node& node) {
    Layout present = layout;
    for (NodeLayout& each : present.nodes) {
        each.reaches_output = false;
        each.presentation_latency = 0;
    }
    settle_downstream(present, present_lateness(layout), false);
    return present.of(&node).presentation_latency;
}

void settle_latencies(Layout& layout) {
    const std::vector<Lateness> nodes = present_lateness(layout);
    for (const Node* node : layout.order()) {
        settle_upstream(layout, nodes, *node);
    }
    settle_downstream(layout, nodes, true);
}

} // namespace tapline
