#include "graph/offline/offline_run.hpp"

#include "graph/offline/pipeline.hpp"
#include "platform/float_environment.hpp"

#include <chrono>
#include <numeric>

namespace tapline {
namespace {

using Stopwatch = std::chrono::steady_clock;

/// A run that ends sooner is not worth a thread.
constexpr std::chrono::milliseconds warm_up{1};
/// Steps are timed over this many frames, to include work that units and taps do only now and then. A heavy
/// graph is timed for only `longest_timing`.
constexpr FrameCount timed_frames = 32'768;
constexpr std::chrono::milliseconds longest_timing{2};

/// The threads meet only between batches, so a batch should take this long. A long one outgrows the caches.
constexpr double batch_seconds = 400e-6;
constexpr double fewest_batch_frames = 8192;
constexpr double most_batch_frames = 32'768;

/// Calls `work` once, and then until the time is up. Returns false as soon as that does.
bool repeat_for(std::chrono::milliseconds time, const std::function<bool()>& work) {
    for (const auto end = Stopwatch::now() + time; work();) {
        if (Stopwatch::now() >= end) {
            return true;
        }
    }
    return false;
}

} // namespace

OfflineRun::OfflineRun(Schedule& schedule, std::atomic<SampleTime>& time, Engine::BlockSource next_block,
                       AheadOptions options)
    : schedule_(schedule),
      steps_(schedule.program_),
      time_(time),
      planned_(time),
      block_end_(time),
      next_block_(std::move(next_block)),
      options_(std::move(options)) {}

bool OfflineRun::may_help(const Schedule& schedule, const AheadOptions& options) {
    // A tap that pulls must run in step with its sources.
    return schedule.program_.branches.empty() &&
           (options.second_core || std::ranges::any_of(steps_of(schedule.program_.stages), remote_unit_of));
}

std::optional<SampleTime> OfflineRun::plan_cycle() {
    if (planned_ == block_end_ && !ended_) {
        block_end_ += next_block_();
        ended_ = block_end_ == planned_;
    }
    planned_ = std::min(block_end_, planned_ + schedule_.clocks_.cycle_frames());
    return ended_ ? std::nullopt : std::optional{planned_};
}

bool OfflineRun::run_cycle() {
    const std::optional<SampleTime> end = plan_cycle();
    if (!end) {
        return false;
    }
    schedule_.clocks_.move_to(*end);
    if (!schedule_.runner_.run(steps_.stages)) {
        return false;
    }
    time_.store(*end, std::memory_order_relaxed);
    return true;
}

bool OfflineRun::time_cycle(std::span<double> seconds) {
    const std::optional<SampleTime> end = plan_cycle();
    if (!end) {
        return false;
    }
    schedule_.clocks_.move_to(*end);
    const FloatEnvironment environment;
    auto last = Stopwatch::now();
    const auto charge = [&](std::size_t steps) {
        const auto now = Stopwatch::now();
        seconds.front() += std::chrono::duration<double>(now - std::exchange(last, now)).count();
        seconds = seconds.subspan(steps);
    };
    for (Stage& stage : steps_.stages) {
        if (stage.loop_frames > 0) {
            if (!schedule_.runner_.run(stage)) {
                return false;
            }
            charge(stage.steps.size());
            continue;
        }
        for (Step& step : stage.steps) {
            if (!schedule_.runner_.run(step, {.clock = step.clock})) {
                return false;
            }
            charge(1);
        }
    }
    time_.store(*end, std::memory_order_relaxed);
    return true;
}

OfflineRun::Sharing OfflineRun::time_steps() {
    std::vector<double> seconds(steps_.size());
    const SampleTime first = planned_;
    const SampleTime last = first + schedule_.clocks_.at_engine_rate(timed_frames);
    repeat_for(longest_timing, [&] { return planned_ < last && time_cycle(seconds); });
    const FrameCount frames = planned_ - first;
    const double frames_a_second =
        static_cast<double>(frames.count()) / std::reduce(seconds.begin(), seconds.end(), 1e-9);
    return {.cuts = cuts_for_two_threads(steps_, seconds, frames),
            .batch_frames = std::llround(
                std::clamp(frames_a_second * batch_seconds, fewest_batch_frames, most_batch_frames))};
}

void OfflineRun::run() {

    Sharing sharing{.batch_frames = std::llround(fewest_batch_frames)};
    std::vector<Cut>& cuts = sharing.cuts;
    if (options_.second_core) {
        steps_.divide_units();
    }
    // A graph may have more to share later on, and a busy machine may have spoilt a timing.
    auto pause = warm_up;
    do {
        if (options_.second_core && repeat_for(pause, [this] { return run_cycle(); })) {
            sharing = time_steps();
        }
        if (ended_ || schedule_.failure()) {
            return;
        }
        std::ranges::copy(cuts_for_remote_units(steps_), std::back_inserter(cuts));
        pause *= 4;
    } while (options_.second_core && cuts.empty());
    std::ranges::sort(cuts);
    cuts.erase(std::ranges::unique(cuts).begin(), cuts.end());
    run_cut_at(cuts, schedule_.clocks_.at_engine_rate(sharing.batch_frames));
}

void OfflineRun::run_cut_at(std::span<const Cut> cuts, FrameCount batch_frames) {
    Clocks& clocks = schedule_.clocks_;
    if (!cuts.empty()) {
        Sections sections = cut_into_sections(steps_, cuts, clocks, schedule_.runner_);
        batch_frames = std::min(batch_frames, Pipeline::longest_batch(sections, clocks));
        if (batch_frames > 0) {
            Pipeline pipeline(std::move(sections), clocks, batch_frames, options_, time_);
            schedule_.failure() = pipeline.run([this] { return plan_cycle(); });
            clocks.catch_up_with(pipeline.clocks());
            return;
        }
    }
    while (run_cycle()) {
    }
}

} // namespace tapline
