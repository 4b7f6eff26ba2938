#pragma once

#include "bench/counters.hpp"
#include "text/json_fields.hpp"

/// Which of the two times in an entry of Google Benchmark's JSON to go by.
namespace tapline::harness {

/// Whether the entry is of code that waits. Other programs do not count their waits, so for them the sign is
/// far more wall time than a busy machine would explain.
inline bool is_of_waiting_code(const Document& entry) {
    constexpr double busiest_machine = 5;
    return entry.contains(counter::waits) && amount_of(entry, "cpu_time") > 0
               ? counter::means_waiting(amount_of(entry, counter::waits))
               : amount_of(entry, "real_time") > busiest_machine * amount_of(entry, "cpu_time");
}

/// Returns the key of the time to use. Processor time is steadier, since it leaves out other jobs, but it
/// also leaves out what the code itself waits for.
inline const char* steadier_clock(bool waits) {
    return waits ? "real_time" : "cpu_time";
}

} // namespace tapline::harness
