#pragma once

#include "support/support.hpp"

namespace tapline::test {

/// Fills an engine with a graph of every built-in unit, at several rates, with fans, loops, a transport and
/// events. The same seed gives the same graph. `folder` holds `noise.flac`, of at least 3000 frames,
/// `response.wav` and `tune.mid`.
void build_random_graph(Engine& engine, unsigned seed, std::size_t size, const std::filesystem::path& folder);

} // namespace tapline::test
