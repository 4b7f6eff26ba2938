#pragma once

#include "scenario/scenario.hpp"

#include <tapline/graph/engine.hpp>

namespace tapline {

struct TapPlan {
    TapSpec spec;
    Bus bus;
    Format format;
    FrameCount length;
    FrameCount buffer_size;
};

/// A scenario as an engine that is ready to start, with its events scheduled.
struct Rig {
    Scenario scenario;
    std::unique_ptr<Engine> engine;
    Format format;
    /// In the engine's frames.
    FrameCount length;
    std::vector<TapPlan> taps;
};

/// Loads a scenario and builds its graph. Every error is reported, and with any there is no rig.
std::optional<Rig> build_rig(const std::filesystem::path& file, const Registry& registry,
                             Diagnostics& diagnostics);

} // namespace tapline
