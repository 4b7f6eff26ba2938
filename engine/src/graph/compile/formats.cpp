#include "graph/compile/layout.hpp"
#include "unit/hosted_plugin.hpp"

#include <fmt/format.h>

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
    std::vector<Format> formats(node.unit().input_buses().size());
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

/// Which of a node's input buses have a link.
std::vector<bool> connected_inputs(const Node& node) {
    std::vector<bool> connected(node.unit().input_buses().size());
    for (const auto& link : state_of(node).links_in) {
        if (!link->is_midi()) {
            connected[link->to.index] = true;
        }
    }
    return connected;
}

/// What would arrive at a running unit. A bus that has lost its links keeps its format, so that a tail is not
/// cut off.
std::vector<Format> arriving_while_running(const Layout& layout, const Node& node) {
    const std::vector<Format>& before = state_of(node).arriving;
    std::vector<Format> formats = arriving_formats(layout, node, input_rate(node.unit()));
    std::vector<bool> is_fed(formats.size());
    for (const auto& link : known_links(layout, node)) {
        is_fed[link->to.index] = true;
    }
    for (std::size_t bus = 0; bus < before.size(); ++bus) {
        if (!is_fed[bus]) {
            formats[bus] = {formats[bus].rate, before[bus].channels, before[bus].layout};
        }
    }
    return formats;
}

/// Whether a running unit cannot do what its links now ask of it, however they are mixed.
bool is_outgrown(const Layout& layout, const Node& node) {
    const NodeState& state = state_of(node);
    const Unit& unit = node.unit();
    if (const HostedPlugin* plugin = as_plugin(unit)) {
        // A plugin's input that had no link was left switched off.
        const std::vector<bool> connected = connected_inputs(node);
        if (!std::ranges::equal(connected, plugin->connected_inputs, std::less_equal{})) {
            return true;
        }
    }
    const bool has_other_rate = stated_rate(state).value_or(unit.rate()) != unit.rate();
    return (state.run && state.run->closes_loop != layout.of(&node).closes_loop) ||
           (has_other_rate && !unit.own_rate() && known_links(layout, node).empty());
}

/// Lets a running unit carry on if it can, and returns whether it does. A unit that is sounding keeps the
/// formats that it has, unless it can change them without a break, and its new links are mixed to those.
bool carries_on(Layout& layout, Node& node, Generation heard) {
    NodeState& state = state_of(node);
    Unit& unit = node.unit();
    if (is_outgrown(layout, node)) {
        return false;
    }
    const auto is_heard = [&](const auto& link) {
        return link->generation <= heard && layout.of(link->from.node).is_sounding;
    };
    const bool is_sounding = unit.input_buses().empty() || std::ranges::any_of(state.links_in, is_heard);
    if (std::vector<Format> arriving = arriving_while_running(layout, node); arriving != state.arriving) {
        if (unit.description().reconfigures_live && arriving.front().rate == unit.rate()) {
            unit.configure(state.arriving = std::move(arriving), unit.rate());
        } else if (!is_sounding && state.index != output_index) {
            return false;
        }
    }
    layout.of(&node).is_sounding = is_sounding;
    return true;
}

/// What a running unit's formats would be after a restart. A bus that has the first input's channels is taken
/// to follow them.
BusFormats forecast_formats(const Layout& layout, const Node& node, SampleRate default_rate) {
    const Unit& unit = node.unit();
    const std::vector<Format> arriving = arriving_formats(layout, node, default_rate);
    const Format first = arriving.empty() ? Format{default_rate} : arriving.front();
    const SampleRate rate = unit.own_rate().value_or(first.rate);
    BusFormats formats = unit.formats();
    for (Format& output : formats.outputs) {
        output = !arriving.empty() && output.channels == formats.inputs.front().channels ? first : output;
        output.rate = rate;
    }
    for (Format& input : formats.inputs) {
        input.rate = unit.description().converts_rate ? first.rate : rate;
    }
    return formats;
}

/// Returns false, and does nothing, if the unit would have to restart and may not.
bool configure_unit(Layout& layout, Node& node, SampleRate default_rate, const RunningGraph& running) {
    NodeState& state = state_of(node);
    if (state.run) {
        if (carries_on(layout, node, running.heard)) {
            return true;
        }
        if (!running.suspend) {
            return false;
        }
        running.suspend(node);
    }
    if (HostedPlugin* plugin = as_plugin(node.unit())) {
        plugin->connected_inputs = connected_inputs(node);
    }
    state.arriving = arriving_formats(layout, node, default_rate);
    node.unit().configure(state.arriving, default_rate);
    return true;
}

/// Configures a node's unit, and notes any problem in the layout. Returns whether its output formats have
/// changed.
bool configure_node(Layout& layout, Node& node, SampleRate default_rate, const RunningGraph& running) {
    const NodeState& state = state_of(node);
    NodeLayout& own = layout.of(&node);
    bool must_restart = false;
    try {
        must_restart = !configure_unit(layout, node, default_rate, running);
    } catch (const Error& error) {
        layout.problems.push_back({.error = error, .node = &node});
    }
    own.is_forecast |= must_restart;
    auto [inputs, outputs] =
        must_restart ? forecast_formats(layout, node, default_rate) : node.unit().formats();
    for (const auto& link : known_links(layout, node)) {
        own.is_forecast |= layout.of(link->from.node).is_forecast;
        const SampleRate given = layout.format_of(link->from).rate;
        if (const SampleRate wanted = inputs[link->to.index].rate; given != wanted) {
            layout.problems.push_back(rate_mismatch(*link, given, wanted));
        }
    }
    for (std::size_t bus = 0; bus < outputs.size(); ++bus) {
        const SampleRate rate = must_restart ? outputs[bus].rate : node.unit().rate();
        outputs[bus] = state.outputs[bus].stated_format.value_or(outputs[bus]);
        if (outputs[bus].rate != rate) {
            layout.problems.push_back(
                {.error = Error(
                     ErrorCode::rate_mismatch,
                     fmt::format(
                         "'{}' runs at {} Hz, so its bus cannot take the format {}; put a converter after it",
                         state.name, rate.hz(), to_string(outputs[bus]))),
                 .node = &node});
            outputs[bus].rate = rate;
        }
    }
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

void configure_loop(Layout& layout, const Group& loop, const RunningGraph& running) {
    std::optional<SampleRate> rate;
    for (const Node* node : loop.nodes) {
        for (const auto& link : known_links(layout, *node)) {
            rate = rate.value_or(layout.format_of(link->from).rate);
        }
    }
    // A running loop that has lost its source rings on at the rate that it has.
    if (const Node& first = *loop.nodes.front(); !rate && state_of(first).run) {
        rate = first.unit().rate();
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
            changed |= configure_node(layout, *node, rate.value_or(layout.rate), running);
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

void settle_formats(Layout& layout, const RunningGraph& running) {
    for (const Group& group : layout.groups) {
        if (group.is_loop) {
            configure_loop(layout, group, running);
        } else {
            Node& node = *group.nodes.front();
            configure_node(layout, node, stated_rate(state_of(node)).value_or(layout.rate), running);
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
