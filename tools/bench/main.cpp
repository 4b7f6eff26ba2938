// One repetition of `tapline bench`.

#include "bench/event_counter.hpp"
#include "calibration.hpp"
#include "profile.hpp"
#include "run/job_steps.hpp"

#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>

#include <cmath>
#include <csignal>
#include <fstream>
#include <iostream>
#include <sstream>

namespace tapline::harness {
namespace {

double waits_so_far() {
    rusage usage{};
    ::getrusage(RUSAGE_THREAD, &usage);
    return static_cast<double>(usage.ru_nvcsw);
}

/// `getrusage` would count what the parent had before this program began.
double peak_memory() {
    std::ifstream status("/proc/self/status");
    std::string word;
    while (status >> word && word != "VmHWM:") {
    }
    double kibibytes = 0;
    status >> kibibytes;
    return 1024 * kibibytes;
}

/// Gives the fixed workload a share of the time between renders, so that it meets the same machine.
class Calibrator {
public:
    void catch_up() {
        constexpr int batch = 8;
        while (runs_ == 0 || time_ < 0.15 * (processor_time() - began_)) {
            const double start = processor_time();
            for (int run = 0; run < batch; ++run) {
                run_calibration_workload();
            }
            time_ += processor_time() - start;
            runs_ += batch;
        }
    }

    double time_of_one() const { return time_ / runs_; }

private:
    double began_ = processor_time();
    double time_ = 0;
    double runs_ = 0;
};

void time_renders(benchmark::State& state, Player& player, Figures& figures) {
    Calibrator calibrator;
    double waits = -waits_so_far();
    while (state.KeepRunning()) {
        player.play();
        state.PauseTiming();
        waits += waits_so_far();
        player.rewind();
        calibrator.catch_up();
        waits -= waits_so_far();
        state.ResumeTiming();
    }
    figures[counter::waits] = (waits + waits_so_far()) / static_cast<double>(state.iterations());
    figures[counter::calibration] = calibrator.time_of_one();
    figures[counter::memory] = peak_memory();
}

/// The time limit is for the code under test. The system can take seconds to open a counter or to describe
/// itself.
void lift_time_limit() {
    const itimerval none{};
    ::setitimer(ITIMER_REAL, &none, nullptr);
}

void count_instructions(Player& player, const Repetition& repetition, Figures& figures) {
    lift_time_limit();
    if (EventCounter().count()) {
        const EventCounter instructions;
        allow_time(repetition);
        player.play();
        if (const std::optional<std::uint64_t> count = instructions.count()) {
            figures[counter::instructions] = static_cast<double>(*count);
        }
    }
}

/// Returns Google Benchmark's JSON.
std::string measure(const PreparedScenario& prepared, const Repetition& repetition,
                    Clock::time_point launch) {
    Player player(prepared, repetition);
    Figures figures{{counter::setup, nanoseconds_since(launch)}, {counter::duration, player.duration()}};
    // This render also fills the caches, and tells how many more there is time for.
    const Clock::time_point start = Clock::now();
    figures[counter::allocations] = count_allocations(player);
    player.rewind();
    const double renders = std::ceil(1e9 * repetition.least_time.count() / nanoseconds_since(start));
    const auto profiled = std::max<std::size_t>(3, static_cast<std::size_t>(renders / 4));

    const auto run = [&](benchmark::State& state) {
        allow_time(repetition);
        time_renders(state, player, figures);
        count_instructions(player, repetition, figures);
        profile_blocks(player, profiled, figures);
        player.engine().stop();
        const PreparedScenario fresh = prepare_again(prepared.scenario, prepared.hosting);
        Player observed(fresh, repetition);
        profile_nodes(observed, profiled, figures);
        state.counters.insert(figures.begin(), figures.end());
    };
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what it registers.
    benchmark::RegisterBenchmark("render", run)
        ->Iterations(static_cast<benchmark::IterationCount>(renders))
        ->Repetitions(1)
        ->Unit(benchmark::kNanosecond);
    std::ostringstream json;
    benchmark::JSONReporter reporter;
    reporter.SetOutputStream(&json);
    lift_time_limit();
    benchmark::RunSpecifiedBenchmarks(&reporter, "render");
    return json.str();
}

int repeat(const Repetition& repetition) {
    const Clock::time_point launch = Clock::now();
    allow_time(repetition);
    std::string answer;
    const Result result = with_prepared(
        {.file = repetition.file, .values = repetition.values},
        {.foreign_code = ForeignCode::in_process, .replaced_code = repetition.replaced_code},
        // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): see `measure`.
        [&](const PreparedScenario& prepared, Result&) { answer = measure(prepared, repetition, launch); });
    if (result.status != Status::passed) {
        answer = result.all_failures().front().text();
    }
    const bool was_written = ::write(repetition_output, answer.data(), answer.size()) == std::ssize(answer);
    return was_written && result.status == Status::passed ? 0 : repetition_failed;
}

} // namespace

void allow_time(const Repetition& repetition) {
    const std::int64_t microseconds =
        std::chrono::ceil<std::chrono::microseconds>(repetition.patience).count();
    const itimerval limit{
        .it_value = {.tv_sec = microseconds / 1'000'000, .tv_usec = microseconds % 1'000'000}};
    ::setitimer(ITIMER_REAL, &limit, nullptr);
}

} // namespace tapline::harness

int main(int argc, char** argv) {
    if (argc < 5 || ::fcntl(tapline::harness::repetition_output, F_SETFD, FD_CLOEXEC) != 0) {
        std::cerr
            << "tapline-bench times scenarios for tapline, which starts it; run `tapline bench` instead\n";
        return 2;
    }
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    return tapline::harness::repeat(tapline::harness::Repetition::from_arguments(arguments));
}
