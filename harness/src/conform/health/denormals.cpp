#include "conform/checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

Verdict judge_denormals(const CheckContext& context) {
    const Take take = context.take();
    const auto is_denormal = [](float sample) { return std::fpclassify(sample) == FP_SUBNORMAL; };
    const std::optional<SamplePosition> first = take.output.first_sample(is_denormal);
    if (!first) {
        return {.message = "its output has no denormals"};
    }
    const std::int64_t frame = first->frame.frame();
    // Any decay passes through denormals on its way to zero. It is stuck if they last over a second, to the
    // end.
    const FrameCount end = take.output.frames();
    if (end - frame > take.rate.hz() &&
        take.output.first_sample(is_denormal, end - std::min<FrameCount>(end, 1024))) {
        return {Grade::failed,
                fmt::format(
                    "its output falls into denormals at frame {}, and never reaches zero; flush its state",
                    frame),
                frame};
    }
    return {Grade::warning, fmt::format("its output passes through denormals, from frame {}", frame), frame};
}

} // namespace

constinit const ConformanceCheck denormals_check{.id = "denormals",
                                                 .help =
                                                     "The output decays to denormal numbers and stays there. "
                                                     "Output that only passes through denormals is a warning",
                                                 .trials = decay_trials,
                                                 .judge = judge_denormals};

} // namespace tapline::harness
