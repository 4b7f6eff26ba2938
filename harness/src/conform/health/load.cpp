#include "conform/checks.hpp"

namespace tapline::harness {
namespace {

Verdict judge_load(const CheckContext& context) {
    context.take();
    return {.message = "it loads, renders and unloads"};
}

} // namespace

constinit const ConformanceCheck load_check{
    .id = "load",
    .help = "It cannot be loaded, rendered or unloaded. The other checks are then skipped",
    .judge = judge_load,
    .is_prerequisite = true};

} // namespace tapline::harness
