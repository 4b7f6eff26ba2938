#include "bench/repetition_server.hpp"

#include "bench/profile.hpp"
#include "platform/parent.hpp"
#include "platform/signals.hpp"
#include "platform/usage.hpp"
#include "run/jobs/job_steps.hpp"

#include <fmt/format.h>

#include <cmath>
#include <optional>

namespace tapline::harness {
namespace {

/// Runs the calibration workload between renders, for a fixed share of the time, so that a machine that is
/// slow for a while slows both alike.
class Calibrator {
public:
    explicit Calibrator(void (*workload)()) : workload_(workload) {}

    void catch_up() {
        constexpr int batch = 8;
        while (runs_ == 0 || time_ < 0.15 * (processor_nanoseconds() - began_)) {
            const double start = processor_nanoseconds();
            for (int run = 0; run < batch; ++run) {
                workload_();
            }
            time_ += processor_nanoseconds() - start;
            runs_ += batch;
        }
    }

    double time_of_one() const { return time_ / runs_; }

private:
    void (*workload_)();
    double began_ = processor_nanoseconds();
    double time_ = 0;
    double runs_ = 0;
};

class ScenarioRenders final : public TimedRenders {
public:
    ScenarioRenders(const PreparedScenario& prepared, const Repetition& repetition,
                    WallClock::time_point launch, void (*workload)())
        : prepared_(prepared),
          repetition_(repetition),
          workload_(workload),
          player_(prepared, repetition),
          figures_{{counter::setup, nanoseconds_since(launch)}, {counter::duration, player_.duration()}} {
        // This first render also fills the caches, and shows how many more there is time for.
        const WallClock::time_point start = WallClock::now();
        figures_[counter::allocations] = count_allocations(player_);
        player_.rewind();
        count_ = static_cast<std::int64_t>(
            std::ceil(1e9 * repetition.least_time.count() / nanoseconds_since(start)));
    }

    std::int64_t count() const override { return count_; }

    void begin() override {
        restart_time_limit(repetition_);
        calibrator_.emplace(workload_);
        waits_ = -platform::thread_wait_count();
    }

    void render() override { player_.play(); }

    void rewind() override {
        // Waits between the renders do not count.
        waits_ += platform::thread_wait_count();
        player_.rewind();
        calibrator_->catch_up();
        waits_ -= platform::thread_wait_count();
    }

    Figures finish() override {
        waits_ += platform::thread_wait_count();
        figures_[counter::waits] = static_cast<double>(waits_) / static_cast<double>(count_);
        figures_[counter::calibration] = calibrator_->time_of_one();
        figures_[counter::memory] = static_cast<double>(platform::peak_memory_bytes());
        count_instructions();

        const auto profiled = std::max<std::size_t>(3, static_cast<std::size_t>(count_ / 4));
        profile_blocks(player_, profiled, figures_);
        player_.engine().stop();
        const PreparedScenario fresh = prepare_again(prepared_.scenario, prepared_.hosting);
        BenchPlayer observed(fresh, repetition_);
        profile_nodes(observed, profiled, figures_);
        return figures_;
    }

private:
    void count_instructions() {
        constexpr auto event = platform::EventCounter::Event::instructions;
        // The system can take seconds to open its first counter, which is no fault of the code under test.
        platform::lift_time_limit();
        if (platform::EventCounter(event).count()) {
            const platform::EventCounter instructions(event);
            restart_time_limit(repetition_);
            player_.play();
            if (const std::optional<std::uint64_t> total = instructions.count()) {
                figures_[counter::instructions] = static_cast<double>(*total);
            }
        }
    }

    const PreparedScenario& prepared_;
    const Repetition& repetition_;
    void (*workload_)();
    BenchPlayer player_;
    Figures figures_;
    std::optional<Calibrator> calibrator_;
    std::int64_t count_ = 0;
    std::int64_t waits_ = 0;
};

int answer_repetition(const Repetition& repetition, const TimingTools& tools) {
    const WallClock::time_point launch = WallClock::now();
    restart_time_limit(repetition);
    std::string json;
    const auto measure = [&](const PreparedScenario& prepared, Result& /*result*/) {
        ScenarioRenders renders(prepared, repetition, launch, tools.run_calibration_workload);
        // Google Benchmark can take seconds to describe the machine before it begins.
        platform::lift_time_limit();
        json = tools.time_renders(renders);
    };
    const Result result = with_prepared(
        {{.file = repetition.file}, {}, repetition.values},
        {.foreign_code = ForeignCode::in_process, .replaced_code = repetition.replaced_code}, measure);
    const bool passed = result.status == Status::passed;
    const bool was_written = platform::write_to_parent(passed ? json : result.all_failures().front().text());
    return was_written && passed ? 0 : repetition_failed;
}

} // namespace

int serve_repetition(std::span<const std::string> arguments, const TimingTools& tools) {
    if (arguments.size() < Repetition::fewest_arguments || !platform::adopt_parent_channel()) {
        fmt::print(
            stderr,
            "tapline-bench times scenarios for tapline, which starts it; run `tapline bench` instead\n");
        return 2;
    }
    platform::die_with_parent();
    return answer_repetition(Repetition::from_arguments(arguments), tools);
}

} // namespace tapline::harness
