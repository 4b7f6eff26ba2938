#pragma once

#include "unit/hosting/unit_internals.hpp"

namespace tapline {

/// What the graph's renderer does to a unit that no other host can.
struct RendererAccess {
    /// Where the memory lies that a render call reads first, for prefetching.
    static const void* hosting_state(const HostedUnit& unit) noexcept { return unit.internals_.get(); }
    /// Finding this address reads the hosting state.
    static const void* ramps(const HostedUnit& unit) noexcept {
        return unit.internals_->parameters.ramp_memory();
    }
    /// [render] Tells the unit's observers what the graph has done for it.
    static void notify(const HostedUnit& unit, const Notice& notice) noexcept {
        unit.internals_->notice_observers.call(notice);
    }
};

} // namespace tapline
