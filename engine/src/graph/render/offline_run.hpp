#pragma once

#include "graph/compile/cutting.hpp"
#include "graph/render/schedule.hpp"

namespace tapline {

/// Renders a schedule as fast as it will go, for its taps alone. A long run times its steps for a while, and
/// then shares them between two threads. The timings decide only where the cut is, and never change a bit.
class OfflineRun {
public:
    /// It starts at `time`, and advances that as it renders. No input callback may feed the graph.
    OfflineRun(Schedule& schedule, std::atomic<SampleTime>& time, Engine::BlockSource next_block)
        : schedule_(schedule),
          time_(time),
          planned_(time),
          block_end_(time),
          next_block_(std::move(next_block)) {}

    /// Renders until `next_block` gives 0 or the schedule fails.
    void run();
    /// Does the same on two threads, with the program cut here.
    void run_cut_at(Cut cut);

    const Program& program() const { return schedule_.program_; }

private:
    /// Where the next cycle ends, if there is one.
    std::optional<SampleTime> plan_cycle();
    /// Returns false at the end, and on a failure.
    bool run_cycle();
    /// Runs a cycle as above, and adds the time that each step takes to `seconds`.
    bool time_cycle(std::span<double> seconds);

    Schedule& schedule_;
    std::atomic<SampleTime>& time_;
    SampleTime planned_;
    SampleTime block_end_;
    bool ended_ = false;
    Engine::BlockSource next_block_;
};

} // namespace tapline
