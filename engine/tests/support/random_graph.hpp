#pragma once

#include "support/support.hpp"

#include <deque>

namespace tapline::test {

/// Fills an engine with a graph of built-in units, at several rates, with fans, loops, a transport and
/// events. The same seed gives the same graph. Consecutive seeds take the registered types in turn, and the
/// graph has a unit of that type, so a new unit is tested with no change here.
///
/// `folder` holds `noise.flac`, of at least 3000 frames, `response.wav` and `tune.mid`.
void build_random_graph(Engine& engine, unsigned seed, std::size_t size, const std::filesystem::path& folder);

/// A fixture that has such a folder.
class RandomGraphs : public testing::Test {
protected:
    RandomGraphs();

    TempFolder folder;
    std::filesystem::path file = folder / "noise.flac";
};

/// Every node's MIDI and notices, and the audio and timestamps of one node in `tap_every`.
struct Everything {
    explicit Everything(Engine& engine, std::size_t tap_every = 1);
    /// Stops the engine and the listening.
    void finish(Engine& engine);
    bool operator==(const Everything& other) const;

    std::deque<Captured> taps;
    std::deque<Heard> events;
};

} // namespace tapline::test
