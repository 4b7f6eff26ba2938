#include "conform/program/program_checks.hpp"
#include "program/program_flaw.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

Verdict judge_running(const ProgramContext& context) {
    const programs::CardReport& card = context.card();
    const bool records = card.frames_read > 0;
    const bool plays = sound_written(card) > 0;
    if (!plays && !records) {
        return {Grade::failed, "it plays only silence, so no check could tell what it loses; make it sound"};
    }
    const auto gap =
        std::ranges::find(card.events, programs::CardEvent::Kind::recovered, &programs::CardEvent::kind);
    if (gap != card.events.end() && card.disturbances.empty()) {
        return {Grade::warning, fmt::format("it starves by itself, with no fault and on an endlessly fast "
                                            "machine, and first starts again at {}",
                                            spell_seconds(gap->at.frame(), card.format.rate))};
    }
    const bool has_ended = context.take->run.end.has_ended();
    return {
        .message = fmt::format("it {}{}{} at {} Hz, and {} {}", plays ? "plays" : "",
                               plays && records ? " and " : "", records ? "records" : "",
                               card.format.rate.hz(), has_ended ? "exits at" : "still runs at",
                               spell_seconds(card.length, card.format.rate)),
        .figures = {{"seconds", static_cast<double>(card.length.count()) / card.format.rate.as_double()}}};
}

} // namespace

const ProgramCheck runs_program_check{
    .id = "runs",
    .help = "With no fault injected, the program crashes, hangs, spins in a busy loop, exits with an error, "
            "or neither plays a sound nor records. It is a warning if the program lets a stream underrun or "
            "overflow without a fault",
    .judge = judge_running};

} // namespace tapline::harness
