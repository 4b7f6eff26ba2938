#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"

namespace tapline::harness {
namespace {

Verdict judge_uninitialised(const CheckContext& context) {
    if (!context.is_in_a_child()) {
        return Verdict::hindered(Hindrance::unwatched, "its heap is filled only in a child process");
    }
    // Read as floats, memory filled with these bytes holds about 0.75 and NaN.
    return judge_sameness(context,
                          {{"when fresh heap memory holds 0x3F", {.heap_fill = 0x3F}},
                           {"when fresh heap memory holds 0xFF", {.heap_fill = 0xFF}}},
                          "what fresh heap memory holds changes nothing");
}

} // namespace

constinit const ConformanceCheck uninitialised_check{
    .id = "uninitialised",
    .help = "The output depends on the contents of newly allocated heap memory",
    .judge = judge_uninitialised,
    .intercepts_c_library = true};

} // namespace tapline::harness
