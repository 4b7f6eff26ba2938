#include "graph/compile/layout.hpp"

#include <cmath>

namespace tapline {
namespace {

double ratio(SampleRate to, SampleRate from) {
    return to.as_double() / from.as_double();
}

/// Works out how late each of a node's inputs arrives, and how much each must be delayed to line up with the
/// latest.
void settle_upstream(Layout& layout, const Node& node) {
    Unit& unit = node.unit();
    NodeLayout& own = layout.of(&node);
    const auto arrival = [&](const Link& link) {
        // Audio that comes round a loop is an echo, so its delay is not latency.
        const bool echo = own.closes_loop && layout.is_inside_loop(link);
        return echo ? 0
                    : layout.of(link.from.node).upstream_latency *
                          ratio(input_rate(unit), link.from.node->unit().rate());
    };
    double latest = 0;
    double latest_from_outside = 0;
    for (const auto& link : state_of(node).links_in) {
        latest_from_outside =
            std::max(latest_from_outside, layout.is_inside_loop(*link) ? 0 : arrival(*link));
        latest = std::max(latest, arrival(*link));
    }
    std::vector<double> buses(unit.input_buses().size());
    for (const auto& link : state_of(node).links_in) {
        const bool compensated =
            unit.compensates_latency() && !link->is_midi() && !layout.is_inside_loop(*link);
        link->compensation = compensated ? std::llround(latest_from_outside - arrival(*link)) : 0;
        link->lag = own.closes_loop && !link->is_midi() ? unit.least_delay() : 0;
        if (!link->is_midi()) {
            double& bus = buses[link->to.index];
            bus = std::max(bus, arrival(*link) + static_cast<double>(link->compensation.count()));
        }
    }
    for (std::size_t bus = 0; bus < buses.size(); ++bus) {
        unit.set_context_latency(Side::input, bus, buses[bus]);
    }
    own.upstream_latency = (latest * ratio(unit.rate(), input_rate(unit))) + unit.latency();
}

/// Works out how long a node's output takes to be heard. Returns whether it is known to reach the engine's
/// output.
bool settle_downstream(Layout& layout, const Node& node) {
    // A path is whether it reaches the output, and its latency; so any that reaches it compares above any
    // that does not.
    using Path = std::pair<bool, double>;
    Unit& unit = node.unit();
    Path slowest{index_of(&node) == output_index, 0};
    std::vector<Path> buses(unit.output_buses().size());
    for (const Link* link : state_of(node).links_out) {
        const NodeLayout& next = layout.of(link->to.node);
        const Unit& target = link->to.node->unit();
        const double frames = target.latency() + static_cast<double>(link->compensation.count());
        const Path path{next.reaches_output,
                        next.presentation_latency + (frames * ratio(layout.rate, target.rate()))};
        slowest = std::max(slowest, path);
        if (!link->is_midi()) {
            buses[link->from.index] = std::max(buses[link->from.index], path);
        }
    }
    for (std::size_t bus = 0; bus < buses.size(); ++bus) {
        const auto [heard, latency] = buses[bus];
        unit.set_context_latency(Side::output, bus,
                                 (latency + (heard ? layout.device_latency : 0)) *
                                     ratio(unit.rate(), layout.rate));
    }
    std::tie(layout.of(&node).reaches_output, layout.of(&node).presentation_latency) = slowest;
    return slowest.first;
}

} // namespace

void settle_latencies(Layout& layout) {
    for (const Node* node : layout.order()) {
        settle_upstream(layout, *node);
    }
    for (const Group& group : std::views::reverse(layout.groups)) {
        // Some of a loop's nodes reach the output only through others, so this repeats until no more are
        // found. Each is settled once, so that no latency is counted round the loop twice.
        for (bool found = true; found;) {
            found = false;
            for (const Node* node : std::views::reverse(group.nodes)) {
                found |= !layout.of(node).reaches_output && settle_downstream(layout, *node);
            }
        }
    }
}

} // namespace tapline
