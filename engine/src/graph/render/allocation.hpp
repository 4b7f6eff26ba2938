#pragma once

// Giving a schedule's units their render resources.

#include "graph/render/schedule.hpp"

namespace tapline {

/// [setup] Allocates every unit for a run from the start. Offline units get their preflight here, to the end
/// of their input or for `offline_length`, whichever is later, and the layout gets the lengths that are found
/// by that. After an error, some units may be left allocated.
void allocate_graph(Layout& layout, Schedule& schedule, FrameCount offline_length);

/// [setup] Allocates a unit that joins a running graph. Its input may change again, so it is told of no end.
void allocate_joining(const Layout& layout, const Schedule& schedule, Node& node);

/// [setup] Notes in each node whose unit is allocated where it is in the schedule, and readies its taps.
void note_runs(const Layout& layout, const Schedule& schedule);

} // namespace tapline
