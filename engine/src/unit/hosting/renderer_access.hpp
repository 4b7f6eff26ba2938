#pragma once

#include "unit/hosting/unit_internals.hpp"

namespace tapline {

/// What the engine's own renderers do to a unit that no other host can.
struct RendererAccess {
    /// Where the memory lies that a render call reads first, for prefetching.
    static const void* hosting_state(const HostedUnit& unit) noexcept { return unit.internals_.get(); }
    /// Finding this address reads the hosting state.
    static const void* ramps(const HostedUnit& unit) noexcept {
        return unit.internals_->parameters.ramp_memory();
    }
    static UnitRoles& roles(const HostedUnit& unit) noexcept { return unit.internals_->roles; }
    static std::span<const Event> planned_events(const HostedUnit& unit) noexcept {
        return unit.internals_->events.planned();
    }
    /// [render] Tells the unit's observers what the graph has done for it.
    static void notify(const HostedUnit& unit, const Notice& notice) noexcept {
        unit.internals_->notice_observers.call(notice);
    }

    /// [setup] Deallocates the unit without ending its run. The next `allocate` resets it but does not rewind
    /// it, so it keeps its values, ramps, bypass and events, and other threads may go on changing those
    /// meanwhile. `deallocate` ends the run.
    static void suspend(HostedUnit& unit) noexcept { unit.internals_->release(unit); }
    /// Once configured: how the latency has changed, or null if it cannot. It lasts as long as the unit.
    static const LatencyHistory* latency_history(const HostedUnit& unit) noexcept {
        return unit.internals_->history;
    }
    /// [any thread] Sets a context latency, even while the unit is given buses or formats. A bus that does
    /// not exist is ignored.
    static void set_context_latency(HostedUnit& unit, Side side, std::size_t bus, double frames) noexcept {
        unit.internals_->store_context_latency(side, bus, frames);
    }

    /// [setup] Says that the unit's `on_render` calls no library, callback or observer.
    static void declare_self_contained(HostedUnit& unit) noexcept {
        unit.internals_->is_self_contained = true;
    }
    /// [render] This is `HostedUnit::process` for a caller that has a `FloatEnvironment`. Checking that twice
    /// costs as much as all the rest of hosting a call, so it is left out where nothing can change it.
    static RenderStatus process_in_graph(HostedUnit& unit, const RenderContext& context,
                                         RenderCycle& cycle) noexcept {
        HostedUnit::Internals& own = *unit.internals_;
        return own.is_self_contained && own.render_observers.empty()
                   ? own.process_unguarded(unit, context, cycle, false)
                   : own.process(unit, context, cycle, true);
    }

    // `UnitRenderer` has more to do between the render observers' two calls than `process` has.

    /// [render] Calls the render observers.
    static void tell_render_observers(const HostedUnit& unit, ActionFlags flags, const Timestamp& time,
                                      FrameCount frames, std::size_t bus) noexcept {
        unit.internals_->render_observers.call(flags, time, frames, bus);
    }
    /// [render] This is `HostedUnit::process` without them.
    static RenderStatus process_unobserved(HostedUnit& unit, const RenderContext& context,
                                           RenderCycle& cycle) noexcept {
        return unit.internals_->process(unit, context, cycle, false);
    }
    /// [render] This is `HostedUnit::rewind`, but it keeps every event that is waiting.
    static void seek_to_start(HostedUnit& unit) noexcept { unit.internals_->start_over(unit); }
};

} // namespace tapline
