#pragma once

#include "graph/offline/cutting.hpp"
#include "graph/render/schedule.hpp"

#include <tapline/graph/engine.hpp>

namespace tapline {

/// Renders a schedule as fast as it will go, for its taps alone. It cuts the steps into sections where that
/// lets a second thread or a child process work at the same time. Timings decide only where the cuts are, and
/// never change a bit.
class OfflineRun {
public:
    /// It starts at `time`, and advances that as it renders. No input callback may feed the graph.
    OfflineRun(Schedule& schedule, std::atomic<SampleTime>& time, Engine::BlockSource next_block,
               AheadOptions options);

    /// Whether such a run could be any faster than one render call after another.
    static bool may_help(const Schedule& schedule, const AheadOptions& options);

    /// Renders until `next_block` gives 0 or the schedule fails.
    void run();
    /// Does the same with these cuts in `steps`, and with batches of about this many frames.
    void run_cut_at(std::span<const Cut> cuts, FrameCount batch_frames);

    StepList& steps() { return steps_; }

private:
    struct Sharing {
        std::vector<Cut> cuts;
        FrameCount batch_frames;
    };

    /// Where the next cycle ends, if there is one.
    std::optional<SampleTime> plan_cycle();
    /// Returns false at the end, and on a failure.
    bool run_cycle();
    /// Runs a cycle as above, and adds the time that each step takes to `seconds`.
    bool time_cycle(std::span<double> seconds);
    /// Times some cycles, and returns how two threads could share the rest. There may be no cuts.
    Sharing time_steps();

    Schedule& schedule_;
    StepList steps_;
    std::atomic<SampleTime>& time_;
    SampleTime planned_;
    SampleTime block_end_;
    bool ended_ = false;
    Engine::BlockSource next_block_;
    AheadOptions options_;
};

} // namespace tapline
