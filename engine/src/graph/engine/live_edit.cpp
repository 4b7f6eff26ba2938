#include "graph/engine/live_edit.hpp"

#include "graph/render/allocation.hpp"

#include <fmt/format.h>

namespace tapline {
namespace {

/// A node may be wrong only for want of its input, as one that needs two channels is. Until it gets one, or
/// is heard itself, its problem harms nothing.
bool can_wait(const GraphProblem& problem) {
    const NodeState& node = state_of(*problem.node);
    return !problem.connection && node.links_in.empty() &&
           (node.links_out.empty() || !node.unit->input_buses().empty());
}

/// A forecast is sure of rates and cycles, but not of channels.
bool is_certain(const Layout& layout, const GraphProblem& problem) {
    const ErrorCode code = problem.error.code();
    return !layout.of(problem.node).is_forecast || code == ErrorCode::rate_mismatch ||
           code == ErrorCode::cycle;
}

} // namespace

Error error_of(const GraphProblem& problem) {
    const auto& [error, node, connection] = problem;
    return Error(error.code(),
                 connection ? error.what() : fmt::format("node '{}': {}", node->name(), error.what()),
                 error.field())
        .in_node(node->name());
}

void LiveEdit::make(EngineState& engine, std::string_view action, const std::function<void()>& change) {
    engine.require_outside_callback(action);
    if (!engine.schedules || engine.edit != nullptr) {
        engine.cached_layout.reset();
        change();
        engine.cached_layout.reset();
        return;
    }
    LiveEdit edit(engine);
    try {
        make(engine, action, change);
        edit.commit(true);
    } catch (...) {
        edit.undo();
        edit.commit(false);
        throw;
    }
}

LiveEdit::LiveEdit(EngineState& engine) : engine_(engine) {
    for (const auto& node : engine.nodes) {
        const NodeState& state = state_of(*node);
        Wiring& wiring = before_[node.get()] = {
            .links_in = state.links_in, .links_out = state.links_out, .rewired = state.rewired};
        std::ranges::transform(state.outputs, std::back_inserter(wiring.stated_formats),
                               &OutputBus::stated_format);
    }
    engine.edit = this;
}

void LiveEdit::forget(const Node& node) {
    has_detached_ = true;
    const auto touches_it = [&](const auto& link) {
        return link->from.node == &node || link->to.node == &node;
    };
    for (Wiring& wiring : std::views::values(before_)) {
        std::erase_if(wiring.links_out, touches_it);
    }
    for (Wiring& wiring : std::views::values(before_)) {
        std::erase_if(wiring.links_in, touches_it);
    }
    before_.erase(&node);
}

void LiveEdit::undo() {
    for (const auto& node : engine_.nodes) {
        NodeState& state = state_of(*node);
        Wiring& wiring = before_[node.get()];
        state.links_in = std::move(wiring.links_in);
        state.links_out = std::move(wiring.links_out);
        state.rewired = wiring.rewired;
        wiring.stated_formats.resize(state.outputs.size());
        for (std::size_t bus = 0; bus < state.outputs.size(); ++bus) {
            state.outputs[bus].stated_format = wiring.stated_formats[bus];
        }
    }
    engine_.cached_layout.reset();
}

/// Finds what the layout cannot: the converters whose input now goes on for longer than they were told, and
/// the nodes that hear something else altogether.
void LiveEdit::prepare_nodes() {
    std::vector<std::reference_wrapper<Node>> outlasted;
    const Layout& layout = engine_.layout_after_restarts();
    for (Node* node : layout.order()) {
        NodeState& state = state_of(*node);
        const NodeLayout& own = layout.of(node);
        const auto is_new = [&](const auto& link) { return link->generation > engine_.generation; };
        if (own.is_sounding || std::ranges::none_of(state.links_in, is_new)) {
            continue;
        }
        state.rewired = engine_.generation + 1;
        if (state.run && state.run->input_end < own.input_extent.end &&
            node->unit().description().converts_rate && !node->unit().description().offline) {
            outlasted.emplace_back(*node);
        }
    }
    std::ranges::for_each(outlasted, [this](Node& node) { engine_.suspend(node); });
}

void LiveEdit::commit(bool may_refuse) {
    const auto judge = [&](const GraphProblem& problem) {
        // A node cannot be put back, so whatever is wrong without it is switched off. A cycle cannot be
        // compiled.
        if (may_refuse && !can_wait(problem) &&
            (!has_detached_ || problem.error.code() == ErrorCode::cycle)) {
            throw error_of(problem);
        }
    };
    // What can be refused without a restart is, so that the units keep their state.
    for (const GraphProblem& problem : engine_.layout().problems) {
        if (is_certain(engine_.layout(), problem)) {
            judge(problem);
        }
    }
    std::ranges::for_each(engine_.layout_after_restarts().problems, judge);
    prepare_nodes();
    Layout& layout = engine_.layout_after_restarts();
    std::unique_ptr<Schedule> schedule = engine_.next_schedule();
    for (Node* node : layout.order()) {
        if (!state_of(*node).run && std::ranges::count(layout.problems, node, &GraphProblem::node) == 0) {
            try {
                allocate_joining(layout, *schedule, *node);
            } catch (const Error& error) {
                judge(layout.problems.emplace_back(error, node));
            }
        }
        if (!state_of(*node).run) {
            schedule->switch_off(state_of(*node).run_id);
        }
    }
    engine_.offer(std::move(schedule));
}

} // namespace tapline
