#include "calibration.hpp"

#include <benchmark/benchmark.h>

namespace tapline {
namespace {

/// Times a fixed workload, by which `tapline history add --calibration calibration` tells a slower machine
/// from slower code.
void calibration(benchmark::State& state) {
    while (state.KeepRunning()) {
        run_calibration_workload();
    }
}

} // namespace

BENCHMARK(calibration);

} // namespace tapline
