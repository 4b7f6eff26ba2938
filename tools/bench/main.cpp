// Times one repetition of one scenario for `tapline bench`, with Google Benchmark's clocks.

#include "bench/repetition_server.hpp"
#include "calibration.hpp"

#include <benchmark/benchmark.h>

#include <sstream>
#include <vector>

namespace {

std::string time_renders(tapline::harness::TimedRenders& renders) {
    const auto run = [&](benchmark::State& state) {
        renders.begin();
        while (state.KeepRunning()) {
            renders.render();
            state.PauseTiming();
            renders.rewind();
            state.ResumeTiming();
        }
        const auto figures = renders.finish();
        state.counters.insert(figures.begin(), figures.end());
    };
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns what it registers.
    benchmark::RegisterBenchmark("render", run)
        ->Iterations(static_cast<benchmark::IterationCount>(renders.count()))
        ->Repetitions(1)
        ->Unit(benchmark::kNanosecond);
    std::ostringstream json;
    benchmark::JSONReporter reporter;
    reporter.SetOutputStream(&json);
    benchmark::RunSpecifiedBenchmarks(&reporter, "render");
    return json.str();
}

} // namespace

int main(int argc, char** argv) {
    return tapline::harness::serve_repetition(
        std::vector<std::string>(argv + 1, argv + argc),
        {.time_renders = time_renders, .run_calibration_workload = tapline::run_calibration_workload});
}
