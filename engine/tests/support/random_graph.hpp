#pragma once

#include "support/support.hpp"

namespace tapline::test {

/// Fills an engine with a graph of every built-in unit, at several rates, with fans and scheduled changes.
/// The same seed gives the same graph. `file` is an audio file of at least 3000 frames.
void build_random_graph(Engine& engine, unsigned seed, std::size_t size, const std::filesystem::path& file);

} // namespace tapline::test
