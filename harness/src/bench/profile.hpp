#pragma once

#include "bench/bench_player.hpp"
#include "bench/measurement.hpp"

/// These figures come from extra renders, because reading the clock so often would slow the timed ones.
namespace tapline::harness {

/// Renders once, and returns how many allocations that made.
double count_allocations(BenchPlayer& player);

/// Adds the median, the 99th percentile and the worst of the blocks' times.
void profile_blocks(BenchPlayer& player, std::size_t renders, Figures& figures);

/// Adds each node's time and allocations. The player must not have played yet, so that what a node allocates
/// only once is seen too.
void profile_nodes(BenchPlayer& player, std::size_t renders, Figures& figures);

} // namespace tapline::harness
