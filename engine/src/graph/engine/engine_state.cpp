#include "graph/engine/engine_state.hpp"

#include "graph/render/allocation.hpp"
#include "unit/hosting/renderer_access.hpp"

#include <fmt/format.h>

#include <utility>

namespace tapline {
namespace {

Layout lay_out(const EngineState& engine, const std::function<void(Node&)>& suspend) {
    const SampleRate rate =
        engine.format ? engine.format->rate : natural_rate(engine.nodes).value_or(SampleRate{});
    return lay_out(engine.nodes, rate, engine.device_latency(), {.heard = engine.heard, .suspend = suspend});
}

} // namespace

Layout& EngineState::layout() {
    if (!cached_layout) {
        if (!schedules) {
            input->follow_engine(format ? format->channels : 1);
            output->follow_engine(format);
        }
        cached_layout = lay_out(*this, {});
    }
    return *cached_layout;
}

Layout& EngineState::layout_after_restarts() {
    if (std::ranges::any_of(layout().nodes, &NodeLayout::is_forecast)) {
        cached_layout = lay_out(*this, [this](Node& node) { suspend(node); });
    }
    return layout();
}

const LatencyMap& EngineState::latencies() {
    Layout& present = layout();
    follow_latencies(present, device_latency());
    return present.latencies;
}

void EngineState::require_outside_callback(std::string_view action) const {
    if (render_lock.held_by_this_thread()) {
        throw Error(
            ErrorCode::called_from_callback,
            fmt::format("cannot {} from inside one of the engine's callbacks; do it after the call returns",
                        action));
    }
}

std::unique_lock<RenderLock> EngineState::lock_for(std::string_view action) {
    require_outside_callback(action);
    std::unique_lock lock(render_lock);
    while (flushed_taps) {
        flushed_taps = std::move(flushed_taps->next_retired);
    }
    return lock;
}

std::unique_lock<RenderLock> EngineState::lock_while_stopped(std::string_view action) {
    std::unique_lock lock = lock_for(action);
    if (schedules) {
        throw Error(ErrorCode::engine_running,
                    fmt::format("cannot {} while the engine is running or paused; stop it first", action));
    }
    cached_layout.reset();
    return lock;
}

std::unique_ptr<Schedule> EngineState::next_schedule() {
    static std::atomic<std::uint64_t> runs = 0;
    for (const auto& node : nodes) {
        if (NodeState& state = state_of(*node); !state.run) {
            state.run_id = ++runs;
        }
    }
    return std::make_unique<Schedule>(layout(), *input, max_frames, generation + 1);
}

void EngineState::offer(std::unique_ptr<Schedule> schedule) {
    note_runs(layout(), *schedule);
    generation = schedule->generation();
    input_lead = schedule->clocks().output_clock(input_index).lead;
    schedules.offer(std::move(schedule));
}

void EngineState::switch_off(const Node& node) {
    // A call in progress may have begun before the last change, with a graph in which the node is still
    // heard.
    render_lock.wait_for_holder();
    for (const auto& schedule : schedules.all()) {
        schedule->switch_off(state_of(node).run_id);
    }
    render_lock.wait_for_holder();
    if (has_failed) {
        const std::scoped_lock lock(render_lock);
        keep_failure();
    }
}

void EngineState::suspend(Node& node) {
    switch_off(node);
    RendererAccess::suspend(node.unit());
    state_of(node).run.reset();
    cached_layout.reset();
}

void EngineState::release() noexcept {
    schedules.clear();
    input_lead = 0;
    for (const auto& node : nodes) {
        node->unit().deallocate();
        state_of(*node).run.reset();
    }
}

void EngineState::keep_failure() {
    if (has_failed.exchange(false)) {
        for (auto* failure : {&last_failure, schedules ? &schedules.current().failure() : &last_failure}) {
            if (*failure) {
                (*failure)->outlive_node();
            }
        }
    }
}

NodeState& EngineState::require_attached(const Node& node) const {
    if (state_of(node).engine != this) {
        throw Error(ErrorCode::not_attached,
                    fmt::format("'{}' is not attached to this engine; attach it first", node.name()));
    }
    return state_of(node);
}

void EngineState::require_bus(const Bus& bus, Side side) {
    const Unit& unit = bus.node->unit();
    const UnitDescription& description = unit.description();
    const bool restarts = side == Side::input
                              ? bus.index >= unit.input_buses().size() && description.inputs_grow &&
                                    !description.reconfigures_live
                              : bus.index >= unit.output_buses().size() && description.outputs_grow;
    if (restarts && !bus.is_midi() && state_of(*bus.node).run) {
        suspend(*bus.node);
    }
    tapline::require_bus(bus, side);
}

void EngineState::flush_retired_taps() {
    while (retired_taps) {
        std::unique_ptr<Tap> tap = std::exchange(retired_taps, std::move(retired_taps->next_retired));
        tap->next_retired = std::move(flushed_taps);
        flushed_taps = std::move(tap);
        flushed_taps->flush();
    }
}

void EngineState::flush_all_taps() {
    // One callback that throws must not cost the other taps their last buffer.
    std::exception_ptr first;
    const auto attempt = [&](auto flush) {
        try {
            flush();
        } catch (...) {
            first = first ? first : std::current_exception();
        }
    };
    for (const auto& node : nodes) {
        for (const OutputBus& bus : state_of(*node).outputs) {
            if (Tap* tap = bus.tap.get()) {
                attempt([&] { tap->flush(); });
            }
        }
    }
    while (retired_taps) {
        attempt([&] { flush_retired_taps(); });
    }
    if (first) {
        std::rethrow_exception(first);
    }
}

} // namespace tapline
