#include "../bench/calibration.hpp"

#include <benchmark/benchmark.h>

namespace tapline {
namespace {

/// For `tapline history add --calibration calibration`.
void calibration(benchmark::State& state) {
    while (state.KeepRunning()) {
        run_calibration_workload();
    }
}

} // namespace

BENCHMARK(calibration);

} // namespace tapline
