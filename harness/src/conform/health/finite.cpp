#include "conform/health/finite.hpp"

#include "conform/checks.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tapline::harness {
namespace {

std::vector<Trial> finite_trials(const SubjectOutline& subject) {
    std::vector<Trial> trials = usual_trials(subject);
    if (!subject.description.inputs.empty()) {
        trials.push_back({.circumstances = "on silence", .sources = {"type: constant, value: 0"}});
        trials.push_back(
            {.circumstances = "on a full-scale square wave", .sources = {"type: square, frequency: 50"}});
    }
    return trials;
}

} // namespace

Verdict judge_finite_take(const Take& take) {
    if (const auto bad = take.output.first_sample([](float sample) { return !std::isfinite(sample); })) {
        return {Grade::failed,
                fmt::format("its output is {} at frame {}, channel {}",
                            std::isnan(take.output.read(bad->frame.frame(), 1).channel(bad->channel)[0])
                                ? "NaN"
                                : "infinite",
                            bad->frame.frame(), bad->channel),
                bad->frame.frame()};
    }
    return {.message = "it runs, and its output is finite"};
}

Verdict judge_finite(const CheckContext& context) {
    const Take take = context.take();
    Verdict verdict = judge_finite_take(take);
    if (const auto huge = take.output.first_sample([](float sample) { return std::abs(sample) > 1e7F; });
        huge && verdict.grade == Grade::passed) {
        return {Grade::warning,
                fmt::format("its output passes +140 dB at frame {}, channel {}, as an unstable filter's does",
                            huge->frame.frame(), huge->channel),
                huge->frame.frame()};
    }
    return verdict;
}

Verdict judge_survival(const CheckContext& context, const std::string& circumstances,
                       const Variation& variation) {
    Verdict verdict = failing_on_error([&] { return judge_finite_take(context.take(variation)); });
    verdict.message = fmt::format("{}, {}", circumstances, verdict.message);
    return verdict;
}

Verdict blame_stress(const CheckContext& context, Verdict verdict) {
    if (verdict.grade == Grade::failed && judge_survival(context, "", {}).grade == Grade::failed) {
        return Verdict::hindered(Hindrance::unmeasurable, "it fails when it is called in the usual way, too");
    }
    return verdict;
}

constinit const ConformanceCheck finite_check{
    .id = "finite",
    .help = "The plugin or unit outputs a NaN or an infinity. The inputs tried include silence and a "
            "full-scale square wave. A peak above +140 dB is a warning, here and in the checks of sample "
            "rates and parameter ranges",
    .trials = finite_trials,
    .judge = judge_finite};

} // namespace tapline::harness
