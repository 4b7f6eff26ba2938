#include "graph/render/allocation.hpp"

#include "graph/taps/tap_unit.hpp"

#include <fmt/format.h>

namespace tapline {
namespace {

SampleTime input_end(const Layout& layout, const Node& node, FrameCount offline_length) {
    const NodeLayout& own = layout.of(&node);
    if (!node.unit().has_own_length()) {
        // The taps before an offline unit have been played to their ends.
        const bool may_go_on =
            own.input_rings_on || (own.input_is_paced && !node.unit().description().offline);
        return may_go_on ? SampleTime::never() : own.input_extent.end;
    }
    // Its length follows from its input's, so that may not depend on how long the render is, if it can end.
    return own.input_extent.end != SampleTime::never()
               ? own.input_extent.end
               : SampleTime{rescale(offline_length, layout.rate, input_rate(node.unit()), Rounding::up)};
}

SampleTime offline_end(const Layout& layout, const Node& node, FrameCount offline_length) {
    const Unit& unit = node.unit();
    if (!unit.description().offline) {
        return SampleTime::never();
    }
    const SampleTime end = layout.of(&node).input_extent.end;
    const SampleTime stated{rescale(offline_length, layout.rate, unit.rate(), Rounding::up)};
    if (end == SampleTime::never() && offline_length < 1) {
        throw Error(
            ErrorCode::not_preflighted,
            fmt::format("'{}' must see its whole input, which never ends; set the engine's offline length",
                        node.name()));
    }
    if (unit.has_own_length()) {
        return std::max(
            rescale(input_end(layout, node, offline_length), input_rate(unit), unit.rate(), Rounding::up),
            SampleTime{1});
    }
    return std::max({end == SampleTime::never() ? stated : end, stated, SampleTime{1}});
}

/// The setup of a unit whose input never ends.
RenderSetup endless_setup(const Layout& layout, const Clocks& clocks, const Node& node) {
    return {.max_frames = clocks.output_clock(index_of(&node)).max_frames,
            .max_input_frames = clocks.input_clock(index_of(&node)).max_frames,
            .closes_loop = layout.of(&node).closes_loop,
            .midi_input_bytes = layout.of(&node).midi_input_bytes};
}

void allocate(Node& node, const RenderSetup& setup) {
    Unit& unit = node.unit();
    unit.allocate(setup);
    // Between two rates, a call may start between two input frames, and then needs one more.
    const FrameCount input = setup.max_input_frames - unit.priming().value_or(Priming{}).extra_frames() -
                             (input_rate(unit) == unit.rate() ? 0 : 1);
    state_of(node).run = {
        .closes_loop = setup.closes_loop,
        .input_end = setup.input_end,
        .most_frames = std::clamp<FrameCount>(rescale(input, input_rate(unit), unit.rate(), Rounding::down),
                                              1, setup.max_frames)};
}

bool is_heard_offline(const Layout& layout, const Node& node) {
    return std::ranges::any_of(layout.order(), [&](const Node* listener) {
        return listener->unit().description().offline &&
               node_and_its_sources(*listener, layout.nodes.size())[index_of(&node)];
    });
}

/// Plays a processing tap to its end, which is known only then.
void find_end(const Node& node, const Layout& layout, Schedule& schedule) {
    TapUnit& tap = *as_tap(node.unit());
    const SampleTime declared = std::max(layout.of(&node).extent.end, SampleTime{1});
    schedule.preflight(node, [&] { return tap.moved_end()->value_or(declared); });
    tap.keep_recorded_extent();
}

} // namespace

void allocate_graph(Layout& layout, Schedule& schedule, FrameCount offline_length) {
    std::vector<const Node*> waiting;
    const auto preflight_waiting = [&] {
        for (const Node* node : std::exchange(waiting, {})) {
            schedule.preflight(*node, [end = offline_end(layout, *node, offline_length)] { return end; });
        }
    };
    schedule.begin();
    for (Node* node : layout.order()) {
        const Unit& unit = node->unit();
        const Clock& in = schedule.clocks().input_clock(index_of(node));
        try {
            RenderSetup setup = endless_setup(layout, schedule.clocks(), *node);
            setup.input_end = input_end(layout, *node, offline_length);
            setup.excerpt_end = rescale(in.excerpt_end, in.rate, unit.rate(), Rounding::up);
            setup.offline_end = offline_end(layout, *node, offline_length);
            allocate(*node, setup);
        } catch (const Error& error) {
            throw Error(error.code(), fmt::format("node '{}': {}", node->name(), error.what()), error.field())
                .in_node(node->name());
        }
        if (unit.description().offline) {
            waiting.push_back(node);
        }
        // The nodes after it must know its length when they are allocated.
        const bool is_measured = as_pacing_tap(unit) != nullptr && is_heard_offline(layout, *node) &&
                                 layout.of(node).extent.end != SampleTime::never();
        if (unit.has_own_length() || is_measured) {
            preflight_waiting();
            if (is_measured) {
                find_end(*node, layout, schedule);
            }
            settle_extents(layout);
            schedule.follow_extents(layout);
        }
    }
    preflight_waiting();
}

void allocate_joining(const Layout& layout, const Schedule& schedule, Node& node) {
    allocate(node, endless_setup(layout, schedule.clocks(), node));
}

void note_runs(const Layout& layout, const Schedule& schedule) {
    const Clocks& clocks = schedule.clocks();
    const auto mark_of = [&](const Clock& clock) { return ClockMark{clocks.index_of(clock), clock.lead}; };
    for (Node* node : layout.order()) {
        NodeState& state = state_of(*node);
        if (!state.run) {
            continue;
        }
        state.run->output_clock = mark_of(clocks.output_clock(state.index));
        state.run->feed_clock = mark_of(clocks.feed_clock(state.index));
        state.run->pulls = layout.of(node).pulls;
        for (std::size_t bus = 0; bus < state.outputs.size(); ++bus) {
            if (Tap* tap = state.outputs[bus].tap.get()) {
                tap->prepare(layout.format_of({*node, bus}), layout.rate);
            }
        }
    }
}

} // namespace tapline
