#include "graph/compile/layout.hpp"

#include "graph/taps/tap_unit.hpp"
#include "platform/float_environment.hpp"
#include "unit/hosting/renderer_access.hpp"

namespace tapline {
namespace {

Extent later(const Extent& a, const Extent& b) {
    return std::pair{a.end, a.excerpt} > std::pair{b.end, b.excerpt} ? a : b;
}

SampleTime plus(SampleTime end, FrameCount frames) {
    return std::min(end + frames, SampleTime::never());
}

/// Where the audio or MIDI on a link ends, at its target's input rate.
Extent carried_by(const Layout& layout, const Link& link) {
    Extent extent = layout.of(link.from.node).extent;
    if (!link.switches.empty() && !link.state_at(SampleTime::never()).first) {
        extent = {.end = std::min(extent.end, link.switches.back())};
    }
    const SampleRate from = link.from.node->unit().rate();
    const SampleRate to = input_rate(link.to.node->unit());
    // MIDI's last event goes to the nearest frame, which may be the one that the end rounds up to.
    extent.end = plus(rescale(extent.end, from, to, Rounding::up), link.compensation + (from == to ? 0 : 1));
    extent.excerpt &= link.compensation == 0;
    return extent;
}

bool rings_on(const Layout& layout, const Node& node) {
    const Unit& unit = node.unit();
    return !unit.has_own_length() && (layout.of(&node).input_rings_on || unit.description().rings_on);
}

void settle_extent(Layout& layout, const Node& node) {
    const Unit& unit = node.unit();
    NodeLayout& own = layout.of(&node);
    own.follows_input = index_of(&node) == input_index;
    for (const auto& link : state_of(node).links_in) {
        own.input_extent = later(own.input_extent, carried_by(layout, *link));
        own.follows_input |= layout.of(link->from.node).follows_input;
        own.input_rings_on |= rings_on(layout, *link->from.node);
        own.input_is_paced |= is_paced(layout, *link->from.node);
        own.midi_input_bytes += link->is_midi() ? layout.of(link->from.node).midi_output_bytes : 0;
    }
    own.midi_output_bytes = unit.midi_output_bytes(own.midi_input_bytes);
    if (unit.has_own_length()) {
        own.extent =
            own.input_extent.end == SampleTime::never() ? Extent{.end = SampleTime::never()} : unit.extent();
        return;
    }
    Extent passed = own.input_extent;
    passed.end = plus(rescale(passed.end, input_rate(unit), unit.rate(), Rounding::up), unit.tail());
    // An excerpt does not pass through a unit that reads ahead, which has already used what follows it, or
    // through one with a tail, which ends later.
    passed.excerpt &= unit.tail() == 0 && !unit.priming();
    own.extent =
        layout.groups[own.group].is_loop ? Extent{.end = SampleTime::never()} : later(passed, unit.extent());
    if (const TapUnit* tap = as_pacing_tap(unit); tap != nullptr && own.extent.end != SampleTime::never()) {
        own.extent = tap->recorded_extent().value_or(own.extent);
    }
}

void spread_latencies(Layout& layout) {
    layout.latencies.settle();
    for (const Node* node : layout.order()) {
        if (!state_of(*node).run) {
            layout.latencies.tell(index_of(node), node->unit());
        }
    }
}

/// Also sets the delays of the links.
void settle_latencies(Layout& layout, const DeviceLatency& device) {
    layout.latencies = LatencyMap(layout);
    layout.latencies.set_device_latency(device);
    for (const Node* node : layout.order()) {
        layout.latencies.set_latency(index_of(node), node->unit().latency());
        // A user's unit may have other ways than parameters to change its latency.
        if (RendererAccess::latency_history(node->unit()) != nullptr ||
            node->unit().description().identity.manufacturer != "Tapline") {
            layout.unsteady.push_back(node);
        }
    }
    spread_latencies(layout);
    for (const Node* node : layout.order()) {
        for (LatencyMap::LinkId id{index_of(node), 0}; const auto& link : state_of(*node).links_in) {
            link->compensation = layout.latencies.compensation(id);
            link->lag = layout.of(node).closes_loop && !link->is_midi() ? node->unit().least_delay() : 0;
            ++id.place;
        }
    }
}

} // namespace

bool is_paced(const Layout& layout, const Node& node) {
    const Unit& unit = node.unit();
    return as_pacing_tap(unit) != nullptr || (layout.of(&node).input_is_paced && !unit.has_own_length());
}

SampleRate input_rate(const Unit& unit) {
    return unit.formats().inputs.empty() ? unit.rate() : unit.formats().inputs.front().rate;
}

void settle_extents(Layout& layout) {
    for (NodeLayout& own : layout.nodes) {
        own.input_extent = own.extent = {};
        own.midi_input_bytes = 0;
    }
    for (const Group& group : layout.groups) {
        for (const Node* node : group.nodes) {
            settle_extent(layout, *node);
        }
        const bool fed =
            std::ranges::any_of(group.nodes, [&](const Node* node) { return layout.of(node).follows_input; });
        for (const Node* node : group.nodes) {
            layout.of(node).follows_input = fed;
        }
    }
}

void follow_latencies(Layout& layout, const DeviceLatency& device) {
    bool is_stale = layout.latencies.set_device_latency(device);
    for (const Node* node : layout.unsteady) {
        is_stale |= layout.latencies.set_latency(index_of(node), node->unit().latency());
    }
    if (is_stale) {
        spread_latencies(layout);
    }
}

Layout lay_out(const NodeList& nodes, SampleRate rate, const DeviceLatency& device,
               const RunningGraph& running) {
    const FloatEnvironment environment;
    for (const auto& node : nodes) {
        state_of(*node).match_unit_buses();
    }
    Layout layout{.rate = rate, .nodes = std::vector<NodeLayout>(nodes.size())};
    group_nodes(nodes, layout);
    settle_formats(layout, running);
    settle_latencies(layout, device);
    settle_extents(layout);
    find_pulling_taps(layout);
    return layout;
}

} // namespace tapline
