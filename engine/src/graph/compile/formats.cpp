#include "graph/compile/layout.hpp"
#include "unit/hosted_plugin.hpp"

#include <fmt/core.h>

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

/// The audio links into a node whose source already has its formats. Inside a loop, some do not yet.
auto known_links(const Layout& layout, const Node& node) {
    return state_of(node).links_in | std::views::filter([&layout](const auto& link) {
               return !link->is_midi() && layout.of(link->from.node).has_formats;
           });
}

/// The format at each input bus. The node's first connection sets the rate, and each bus's widest sets its
/// channels.
std::vector<Format> arriving_formats(const Layout& layout, const Node& node, SampleRate default_rate) {
    std::vector<Format> formats(node.input_buses().size());
    std::optional<SampleRate> rate;
    for (const auto& link : known_links(layout, node)) {
        const Format& given = layout.format_of(link->from);
        rate = rate.value_or(given.rate);
        formats[link->to.index] =
            given.channels > formats[link->to.index].channels ? given : formats[link->to.index];
    }
    for (Format& format : formats) {
        format.rate = rate.value_or(default_rate);
    }
    return formats;
}

GraphProblem rate_mismatch(const Link& link, SampleRate given, SampleRate wanted) {
    return {.error = Error(
                ErrorCode::rate_mismatch,
                fmt::format(
                    "'{0}' runs at {1} Hz but '{2}' takes {3} Hz; add the node "
                    "`{0}_{3}: {{type: converter, sample_rate: {3}}}` and connect `{0} -> {0}_{3} -> {2}`",
                    link.from.node->name(), given.hz(), link.to.node->name(), wanted.hz())),
            .node = link.to.node,
            .connection = link};
}

/// Configures a node's unit, and notes any problem in the layout. Returns whether its output formats have
/// changed.
bool configure_node(Layout& layout, Node& node, SampleRate default_rate) {
    const NodeState& state = state_of(node);
    Unit& unit = node.unit();
    if (HostedPlugin* plugin = as_plugin(unit)) {
        plugin->connected_inputs.assign(node.input_buses().size(), false);
        for (const auto& link : state.links_in) {
            if (!link->is_midi()) {
                plugin->connected_inputs[link->to.index] = true;
            }
        }
    }
    try {
        unit.configure(arriving_formats(layout, node, default_rate), default_rate);
    } catch (const Error& error) {
        layout.problems.push_back({.error = error, .node = &node});
    }
    for (const auto& link : known_links(layout, node)) {
        const SampleRate given = layout.format_of(link->from).rate;
        if (const SampleRate wanted = unit.formats().inputs[link->to.index].rate; given != wanted) {
            layout.problems.push_back(rate_mismatch(*link, given, wanted));
        }
    }
    std::vector<Format> outputs = unit.formats().outputs;
    for (std::size_t bus = 0; bus < outputs.size(); ++bus) {
        outputs[bus] = state.outputs[bus].stated_format.value_or(outputs[bus]);
        if (outputs[bus].rate != unit.rate()) {
            layout.problems.push_back(
                {.error = Error(
                     ErrorCode::rate_mismatch,
                     fmt::format(
                         "'{}' runs at {} Hz, so its bus cannot take the format {}; put a converter after it",
                         state.name, unit.rate().hz(), to_string(outputs[bus]))),
                 .node = &node});
            outputs[bus].rate = unit.rate();
        }
    }
    NodeLayout& own = layout.of(&node);
    own.has_formats = true;
    return std::exchange(own.outputs, outputs) != outputs;
}

/// Why a node cannot be part of a feedback loop, or empty.
std::string_view objection_to_loop(const Layout& layout, const Node& node) {
    const Unit& unit = node.unit();
    if (unit.priming() || unit.description().converts_rate || unit.description().offline) {
        return "reads ahead or converts the rate, which feedback cannot; move it out of the loop";
    }
    if (std::ranges::any_of(state_of(node).links_in, [&](const auto& link) {
            return link->is_midi() && layout.is_inside_loop(*link);
        })) {
        return "would feed its own MIDI input; remove that connection";
    }
    if (layout.of(&node).closes_loop && unit.least_delay() < 1) {
        return "does not delay the feedback; make it at least 1 frame long";
    }
    if (layout.of(&node).closes_loop && unit.is_ever_bypassed()) {
        return "cannot be bypassed, since the feedback needs its delay; disconnect it instead";
    }
    return {};
}

void configure_loop(Layout& layout, const Group& loop) {
    std::optional<SampleRate> rate;
    for (const Node* node : loop.nodes) {
        for (const auto& link : known_links(layout, *node)) {
            rate = rate.value_or(layout.format_of(link->from).rate);
        }
    }
    // A wider format spreads round the loop, so the nodes are configured again until no format changes or a
    // problem is found.
    const auto known_problems = std::ssize(layout.problems);
    bool changed = true;
    for (std::size_t round = 0; changed && round < max_channels + loop.nodes.size() &&
                                (round == 0 || std::ssize(layout.problems) == known_problems);
         ++round) {
        changed = false;
        for (Node* node : loop.nodes) {
            changed |= configure_node(layout, *node, rate.value_or(layout.rate));
        }
    }
    for (Node* node : loop.nodes) {
        if (const std::string_view objection = objection_to_loop(layout, *node); !objection.empty()) {
            layout.problems.push_back(
                {.error = Error(ErrorCode::cycle,
                                fmt::format("'{}' is in a cycle and {}", node->name(), objection)),
                 .node = node});
        }
    }
}

} // namespace

void settle_formats(Layout& layout) {
    for (const Group& group : layout.groups) {
        if (group.is_loop) {
            configure_loop(layout, group);
        } else {
            Node& node = *group.nodes.front();
            configure_node(layout, node, stated_rate(state_of(node)).value_or(layout.rate));
        }
    }
}

std::optional<SampleRate> natural_rate(const NodeList& nodes) {
    std::vector<bool> seen(nodes.size());
    std::vector<const Node*> ahead;
    const auto look_behind = [&](const NodeState& node) {
        for (const auto& link : std::views::reverse(node.links_in)) {
            if (!link->is_midi()) {
                ahead.push_back(link->from.node);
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
