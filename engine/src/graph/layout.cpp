#include "graph/layout.hpp"

#include "core/float_environment.hpp"
#include "graph/ordering.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

namespace tapline {
namespace {

std::optional<SampleRate> stated_rate(const NodeState& node) {
    for (const OutputBus& bus : node.outputs) {
        if (bus.stated_format) {
            return bus.stated_format->rate;
        }
    }
    return std::nullopt;
}

/// Calls `visit(source, input bus)` for each connection into a node, but for those that close a cycle.
template <typename Visit>
void for_each_source(const Layout& layout, const NodeState& node, Visit visit) {
    for (std::size_t bus = 0; bus < node.sources.size(); ++bus) {
        for (const Bus& source : node.sources[bus]) {
            if (!layout.of(source.node).outputs.empty()) {
                visit(source, bus);
            }
        }
    }
}

/// The first connection sets the rate, and the widest on each bus its channels.
std::vector<Format> arriving_formats(const Layout& layout, const NodeState& node, SampleRate default_rate) {
    std::vector<Format> formats(node.sources.size());
    std::optional<SampleRate> rate;
    for_each_source(layout, node, [&](const Bus& source, std::size_t bus) {
        rate = rate.value_or(layout.format_of(source).rate);
        formats[bus].channels = std::max(formats[bus].channels, layout.format_of(source).channels);
    });
    for (Format& format : formats) {
        format.rate = rate.value_or(default_rate);
    }
    return formats;
}

GraphProblem rate_mismatch(Bus from, SampleRate given, Bus to, SampleRate wanted) {
    const std::string& source = from.node->name();
    const std::string& target = to.node->name();
    return {.error = Error(ErrorCode::rate_mismatch,
                           fmt::format("'{0}' runs at {1} Hz but '{2}' takes {3} Hz; add the node "
                                       "`{0}_{3}: {{type: converter, sample_rate: {3}}}` and connect "
                                       "`{0} -> {0}_{3} -> {2}`",
                                       source, given.hz(), target, wanted.hz())),
            .node = to.node,
            .connection = std::pair{from, to}};
}

void settle_formats(Layout& layout, Node& node) {
    NodeState& state = state_of(node);
    Unit& unit = *state.unit;
    const SampleRate default_rate = stated_rate(state).value_or(layout.rate);
    try {
        unit.configure(arriving_formats(layout, state, default_rate), default_rate);
    } catch (const Error& error) {
        layout.problems.push_back({.error = error, .node = &node});
    }
    for_each_source(layout, state, [&](const Bus& source, std::size_t bus) {
        const SampleRate given = layout.format_of(source).rate;
        if (const SampleRate wanted = unit.formats().inputs[bus].rate; given != wanted) {
            layout.problems.push_back(rate_mismatch(source, given, {node, bus}, wanted));
        }
    });
}

void settle_outputs(Layout& layout, Node& node) {
    const NodeState& state = state_of(node);
    std::vector<Format> formats = state.unit->formats().outputs;
    for (std::size_t bus = 0; bus < formats.size(); ++bus) {
        const Format stated = state.outputs[bus].stated_format.value_or(formats[bus]);
        if (stated.rate != formats[bus].rate) {
            layout.problems.push_back(
                {.error = Error(ErrorCode::rate_mismatch,
                                fmt::format("'{}' runs at {} Hz, so its bus cannot take the format {}; put a "
                                            "converter after it",
                                            state.name, formats[bus].rate.hz(), to_string(stated))),
                 .node = &node});
        }
        formats[bus].channels = stated.channels;
    }
    layout.of(&node).outputs = std::move(formats);
}

Extent later(const Extent& a, const Extent& b) {
    return std::pair{a.end, a.excerpt} > std::pair{b.end, b.excerpt} ? a : b;
}

void settle_extent(Layout& layout, Node& node) {
    const Unit& unit = node.unit();
    NodeLayout& own = layout.of(&node);
    own.follows_input = index_of(&node) == input_index;
    for_each_source(layout, state_of(node), [&](const Bus& source, std::size_t /*bus*/) {
        own.input_extent = later(own.input_extent, layout.of(source.node).extent);
        own.follows_input |= layout.of(source.node).follows_input;
    });
    Extent passed = own.input_extent;
    if (!unit.formats().inputs.empty()) {
        passed.end = rescale(passed.end, unit.formats().inputs.front().rate, unit.rate(), Rounding::up);
    }
    passed.end = std::min(passed.end + unit.tail(), SampleTime::never());
    // What a converter has cut off is gone, and a tail lies past the excerpt's end.
    passed.excerpt &= unit.tail() == 0 && !unit.priming();
    own.extent = later(passed, unit.extent());
}

void settle_presentation_latency(Layout& layout, const Node& node) {
    NodeLayout& own = layout.of(&node);
    own.reaches_output = index_of(&node) == output_index;
    for (const OutputBus& bus : state_of(node).outputs) {
        for (const Bus& target : bus.targets) {
            const NodeLayout& next = layout.of(target.node);
            const Unit& unit = target.node->unit();
            const double latency = next.presentation_latency +
                                   (unit.latency() * (layout.rate.as_double() / unit.rate().as_double()));
            // Any path to the output outranks one that ends short of it.
            if (std::pair{next.reaches_output, latency} >
                std::pair{own.reaches_output, own.presentation_latency}) {
                own.reaches_output = next.reaches_output;
                own.presentation_latency = latency;
            }
        }
    }
}

} // namespace

Layout lay_out(const NodeList& nodes, SampleRate rate) {
    const FloatEnvironment environment;
    for (const auto& node : nodes) {
        state_of(*node).sources.resize(node->input_buses().size());
    }
    Layout layout{.rate = rate, .nodes = std::vector<NodeLayout>(nodes.size())};
    layout.order = order_nodes(nodes, layout.problems);
    for (Node* node : layout.order) {
        settle_formats(layout, *node);
        settle_extent(layout, *node);
        settle_outputs(layout, *node);
    }
    for (const Node* node : std::views::reverse(layout.order)) {
        settle_presentation_latency(layout, *node);
    }
    return layout;
}

std::optional<SampleRate> natural_rate(const NodeList& nodes) {
    std::vector<bool> seen(nodes.size());
    std::vector<const Node*> ahead;
    const auto look_behind = [&](const NodeState& node) {
        for (const auto& bus : std::views::reverse(node.sources)) {
            for (const Bus& source : std::views::reverse(bus)) {
                ahead.push_back(source.node);
            }
        }
    };
    look_behind(state_of(*nodes[output_index]));
    while (!ahead.empty()) {
        const NodeState& node = state_of(*ahead.back());
        ahead.pop_back();
        if (const auto rate = node.unit->own_rate() ? node.unit->own_rate() : stated_rate(node)) {
            return rate;
        }
        if (!seen[node.index]) {
            seen[node.index] = true;
            look_behind(node);
        }
    }
    return std::nullopt;
}

} // namespace tapline
