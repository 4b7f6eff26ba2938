#include "graph/render/offline_run.hpp"

#include "platform/float_environment.hpp"

#include <condition_variable>
#include <mutex>
#include <thread>

namespace tapline {
namespace {

using Stopwatch = std::chrono::steady_clock;

/// A run that ends sooner is not worth a thread.
constexpr std::chrono::milliseconds warm_up{2};
/// Steps are timed over this many frames, to include work that units and taps do only now and then. A heavy
/// graph is timed for only `longest_timing`.
constexpr FrameCount timed_frames = 32'768;
constexpr std::chrono::milliseconds longest_timing{5};
/// The threads meet only between batches of cycles.
constexpr FrameCount batch_frames = 16'384;
constexpr std::size_t batches_ahead = 4;

/// Runs the front of a program on a thread of its own, over the batches that it is given.
class FrontThread {
public:
    struct Batch {
        std::vector<SampleTime> cycle_ends;
        /// How many of the cycles were rendered, which is all of them unless one failed.
        std::size_t rendered = 0;
    };

    FrontThread(Program& front, Clocks& clocks, StepRunner runner)
        : front_(front),
          clocks_(clocks),
          runner_(std::move(runner)),
          thread_([this](const std::stop_token& stop) { work(stop); }) {}

    bool has_room() const { return given_ - taken_ < batches_ahead; }
    bool has_work() const { return given_ > taken_; }
    /// Returns the batch to fill in before calling `give`.
    Batch& next_free() { return batches_[given_ % batches_ahead]; }

    void give() { count(given_); }

    /// Waits for the oldest batch, which stays valid until the next is given.
    const Batch& take() {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [this] { return done_ > taken_; });
        return batches_[taken_++ % batches_ahead];
    }

    /// It may be read once `take` has returned a batch that was not fully rendered.
    const std::optional<RenderFailure>& failure() const { return runner_.failure; }

private:
    void count(std::size_t& counter) {
        {
            const std::scoped_lock lock(mutex_);
            ++counter;
        }
        changed_.notify_all();
    }

    bool wait_for_batch(const std::stop_token& stop) {
        std::unique_lock lock(mutex_);
        return changed_.wait(lock, stop, [this] { return given_ > done_; }) && !stop.stop_requested();
    }

    void work(const std::stop_token& stop) {
        const FloatEnvironment environment;
        while (!runner_.failure && wait_for_batch(stop)) {
            Batch& batch = batches_[done_ % batches_ahead];
            for (batch.rendered = 0; batch.rendered < batch.cycle_ends.size(); ++batch.rendered) {
                clocks_.move_to(batch.cycle_ends[batch.rendered]);
                if (!runner_.run(front_.stages)) {
                    break;
                }
            }
            count(done_);
        }
    }

    Program& front_;
    Clocks& clocks_;
    StepRunner runner_;
    std::array<Batch, batches_ahead> batches_;
    std::mutex mutex_;
    std::condition_variable_any changed_;
    std::size_t given_ = 0;
    std::size_t done_ = 0;
    std::size_t taken_ = 0;
    std::jthread thread_;
};

} // namespace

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
    if (!end || !schedule_.run_cycle(*end)) {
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
    auto last = Stopwatch::now();
    const auto charge = [&](std::size_t steps) {
        const auto now = Stopwatch::now();
        seconds.front() += std::chrono::duration<double>(now - std::exchange(last, now)).count();
        seconds = seconds.subspan(steps);
    };
    for (Stage& stage : schedule_.program_.stages) {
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

void OfflineRun::run() {
    const FloatEnvironment environment;
    for (const auto start = Stopwatch::now(); Stopwatch::now() - start < warm_up;) {
        if (!run_cycle()) {
            return;
        }
    }
    std::vector<double> seconds(count_steps(program()));
    const SampleTime first = planned_;
    const SampleTime last = first + schedule_.clocks_.at_engine_rate(timed_frames);
    for (const auto start = Stopwatch::now(); planned_ < last && Stopwatch::now() - start < longest_timing;) {
        if (!time_cycle(seconds)) {
            return;
        }
    }
    if (const std::optional<Cut> cut = best_cut(program(), seconds, planned_ - first)) {
        run_cut_at(*cut);
        return;
    }
    while (run_cycle()) {
    }
}

void OfflineRun::run_cut_at(Cut cut) {
    const FloatEnvironment environment;
    Clocks& clocks = schedule_.clocks_;
    StepRunner& runner = schedule_.runner_;
    Clocks front_clocks = clocks;
    const FrameCount frames = clocks.at_engine_rate(batch_frames);
    Halves halves = cut_in_two(program(), cut, clocks, front_clocks,
                               (frames + clocks.cycle_frames()).size() * batches_ahead);
    FrontThread front(halves.front, front_clocks, runner);
    while (!ended_ || front.has_work()) {
        while (!ended_ && front.has_room()) {
            std::vector<SampleTime>& ends = front.next_free().cycle_ends;
            ends.clear();
            for (const SampleTime full = planned_ + frames; planned_ < full && plan_cycle();) {
                ends.push_back(planned_);
            }
            front.give();
        }
        const FrontThread::Batch& batch = front.take();
        for (const SampleTime end : std::span{batch.cycle_ends}.first(batch.rendered)) {
            clocks.move_to(end);
            if (!runner.run(halves.back.stages)) {
                return;
            }
            time_.store(end, std::memory_order_relaxed);
        }
        if (batch.rendered < batch.cycle_ends.size()) {
            runner.failure = front.failure();
            return;
        }
    }
}

} // namespace tapline
