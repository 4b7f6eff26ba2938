#pragma once

#include "graph/compile/cutting.hpp"
#include "graph/render/schedule.hpp"

namespace tapline {

/// Renders a schedule as fast as it will go, for its taps alone. A long run times its steps for a while, and
/// then shares them between two threads. The clock decides only where the cut is.
class OfflineRun {
public:
    /// `time` is where it starts, and follows what has been rendered. No input callback may feed the graph.
    OfflineRun(Schedule& schedule, std::atomic<SampleTime>& time, Engine::BlockSource next_block)
        : schedule_(schedule),
          time_(time),
          planned_(time),
          block_end_(time),
          next_block_(std::move(next_block)) {}

    /// Each renders to the end, or to the schedule's failure.
    void run();
    void run_cut_at(Cut cut);

    const Program& program() const { return schedule_.program_; }

private:
    /// Where the next cycle ends, if there is one.
    std::optional<SampleTime> plan_cycle();
    /// False at the end, and on a failure.
    bool run_cycle();
    bool time_cycle(std::span<double> seconds);

    Schedule& schedule_;
    std::atomic<SampleTime>& time_;
    SampleTime planned_;
    SampleTime block_end_;
    bool ended_ = false;
    Engine::BlockSource next_block_;
};

} // namespace tapline
