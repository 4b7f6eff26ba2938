#include "conform/health/finite.hpp"

#include "conform/checks.hpp"

#include <fmt/core.h>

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
    return judge_finite_take(context.take());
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
    .help = "It puts out a NaN or an infinity, also on silence or a full-scale square wave",
    .trials = finite_trials,
    .judge = judge_finite};

} // namespace tapline::harness
