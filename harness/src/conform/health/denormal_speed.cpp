#include "analysis/statistics.hpp"
#include "conform/checks.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// The median cost of the calls that underflow over that of the others, or 0 if either kind is too rare.
double denormal_slowdown(const Take& take) {
    const std::vector<double>& usual = take.calls.usual_costs;
    const std::vector<double>& underflowing = take.calls.underflowing_costs;
    return usual.size() < 8 || underflowing.size() < 8 ? 0 : median(underflowing) / median(usual);
}

Verdict judge_denormal_speed(const CheckContext& context) {
    constexpr double noticeable = 3;
    constexpr double intolerable = 10;
    if (!context.is_in_a_child()) {
        return Verdict::hindered(Hindrance::unwatched, "it is watched only in a child process");
    }
    const Take take = context.take();
    double slowdown = denormal_slowdown(take);
    // A busy machine can only add to the slowdown, so the least of three runs counts.
    for (int retry = 0; retry < 2 && slowdown > noticeable; ++retry) {
        slowdown = std::min(slowdown, denormal_slowdown(context.take()));
    }
    if (slowdown <= noticeable) {
        return {.message = "it does not slow down as its signal dies away"};
    }
    return {.grade = slowdown > intolerable ? Grade::failed : Grade::warning,
            .message = fmt::format(
                "it runs {:.0f} times slower once its signal has died away into denormals; flush its state",
                slowdown),
            .figures = {{"slowdown", slowdown}}};
}

} // namespace

constinit const ConformanceCheck denormal_speed_check{
    .id = "denormal_speed",
    .help = "Blocks in which the arithmetic underflows take more than 10 times the CPU time of other blocks, "
            "in each of three runs. More than 3 times is a warning",
    .trials = decay_trials,
    .judge = judge_denormal_speed};

} // namespace tapline::harness
