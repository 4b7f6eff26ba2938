#pragma once

#include <string_view>

/// The names of the counters that `tapline bench` adds to each entry of Google Benchmark's JSON.
namespace tapline::harness::counter {

inline constexpr const char* realtime_factor = "realtime_factor";
inline constexpr const char* duration = "duration_ns";
inline constexpr const char* setup = "setup_ns";
inline constexpr const char* deadline = "block_deadline_ns";
inline constexpr const char* median_block = "block_median_ns";
inline constexpr const char* p99_block = "block_p99_ns";
inline constexpr const char* worst_block = "block_worst_ns";
inline constexpr const char* worst_block_seen = "block_worst_seen_ns";
inline constexpr const char* memory = "peak_memory_bytes";
inline constexpr const char* allocations = "allocations";
inline constexpr const char* instructions = "instructions";
inline constexpr const char* waits = "waits";
inline constexpr const char* calibration = "calibration_ns";
inline constexpr const char* baseline_ratio = "baseline_ratio";
inline constexpr const char* baseline_ratio_low = "baseline_ratio_low";
inline constexpr const char* baseline_ratio_high = "baseline_ratio_high";
/// It is 1 if the nodes' times are of the processor, as `cpu_time` is. Without it they are wall time.
inline constexpr const char* nodes_in_cpu_time = "nodes_in_cpu_time";
/// These two are prefixes, which a node's name follows.
inline constexpr std::string_view node = "node_ns:";
inline constexpr std::string_view node_allocations = "node_allocations:";

/// Code that waits in half of its renders or more is timed by the wall clock.
constexpr bool means_waiting(double waits_in_a_render) {
    return waits_in_a_render >= 0.5;
}

} // namespace tapline::harness::counter
