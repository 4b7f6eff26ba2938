#pragma once

#include "bench/measurement.hpp"
#include "player.hpp"

/// The figures that take renders of their own, since looking at the clock would slow the timed ones.
namespace tapline::harness {

/// Renders once, and returns how many allocations that made.
double count_allocations(Player& player);

void profile_blocks(Player& player, std::size_t renders, Figures& figures);

/// For a player that has not played yet, so that it also sees what a node allocates only once.
void profile_nodes(Player& player, std::size_t renders, Figures& figures);

} // namespace tapline::harness
