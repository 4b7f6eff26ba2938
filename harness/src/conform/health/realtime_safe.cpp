#include "conform/checks.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

namespace tapline::harness {
namespace {

Verdict judge_realtime_safe(const CheckContext& context) {
    if (!context.is_in_a_child()) {
        return Verdict::hindered(Hindrance::unwatched, "it is watched only in a child process");
    }
    const Take take = context.take();
    const CallRecord& record = take.calls;
    if (record.calls == 0) {
        return Verdict::hindered(Hindrance::never_run, "it is never asked to render");
    }
    if (record.unsafe_calls == 0) {
        return {.message = "it does not allocate, lock, wait or print while rendering"};
    }
    return {
        Grade::failed,
        fmt::format("it calls {} while rendering, first in the block at frame {}; {} of {} made such calls",
                    record.first_unsafe_function, record.first_unsafe_time.frame(), record.unsafe_calls,
                    counted(record.calls, "block")),
        record.first_unsafe_time.frame()};
}

} // namespace

constinit const ConformanceCheck realtime_safe_check{
    .id = "realtime_safe",
    .help = "It allocates, frees, locks, sleeps, prints or uses a file while rendering. These calls are "
            "allowed in an LV2 worker and during a reset",
    .trials = busy_trials,
    .judge = judge_realtime_safe,
    .intercepts_c_library = true};

} // namespace tapline::harness
