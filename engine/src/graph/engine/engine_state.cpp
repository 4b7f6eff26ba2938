#include "graph/engine/engine_state.hpp"

#include <fmt/core.h>

#include <utility>

namespace tapline {

Layout& EngineState::layout() {
    if (!cached_layout) {
        input->follow_engine(format ? format->channels : 1);
        output->follow_engine(format);
        cached_layout = lay_out(nodes, format ? format->rate : natural_rate(nodes).value_or(SampleRate{}),
                                output_latency);
    }
    return *cached_layout;
}

std::unique_lock<RenderLock> EngineState::lock_for(std::string_view action) {
    if (render_lock.held_by_this_thread()) {
        throw Error(
            ErrorCode::called_from_callback,
            fmt::format("cannot {} from inside one of the engine's callbacks; do it after the call returns",
                        action));
    }
    std::unique_lock lock(render_lock);
    while (flushed_taps) {
        flushed_taps = std::move(flushed_taps->next_retired);
    }
    return lock;
}

std::unique_lock<RenderLock> EngineState::lock_for_edit(std::string_view action) {
    std::unique_lock lock = lock_for(action);
    if (schedule) {
        throw Error(ErrorCode::engine_running,
                    fmt::format("cannot {} while the engine is running or paused; stop it first", action));
    }
    cached_layout.reset();
    return lock;
}

NodeState& EngineState::require_attached(const Node& node) const {
    if (state_of(node).engine != this) {
        throw Error(ErrorCode::not_attached,
                    fmt::format("'{}' is not attached to this engine; attach it first", node.name()));
    }
    return state_of(node);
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
