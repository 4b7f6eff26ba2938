#include "conform/program/program_checks.hpp"
#include "program/program_flaw.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// A drop after which the same stream starts again is a seek, and is meant.
auto first_dropped_end(const std::vector<programs::CardEvent>& events) {
    using enum programs::CardEvent::Kind;
    auto drop = events.end();
    for (auto event = events.begin(); event != events.end(); ++event) {
        if (event->kind == dropped && drop == events.end()) {
            drop = event;
        } else if (event->kind == started && !event->is_capture) {
            drop = events.end();
        } else if ((event->kind == opened || event->kind == closed) && !event->is_capture &&
                   drop != events.end()) {
            break;
        }
    }
    return drop;
}

Verdict judge_draining(const ProgramContext& context) {
    const programs::CardReport& card = context.card();
    const auto drop = first_dropped_end(card.events);
    if (drop != card.events.end()) {
        return {.grade = Grade::failed,
                .message = fmt::format(
                    "stopping at {} drops the last {} that it wrote; let the stream drain to its end first",
                    spell_seconds(drop->at.frame(), card.format.rate), counted(drop->frames, "frame")),
                .frame = drop->at.frame(),
                .figures = {{"dropped_frames", static_cast<double>(drop->frames.count())}}};
    }
    if (card.written.empty()) {
        return {Grade::skipped, "it plays nothing"};
    }
    if (!context.take->run.end.has_ended()) {
        return {Grade::skipped, "it does not end within its virtual time, which --duration sets"};
    }
    return {.message = "all that it wrote was played", .figures = {{"dropped_frames", 0}}};
}

} // namespace

const ProgramCheck drain_program_check{
    .id = "drain",
    .help = "The program stops or closes the device, or exits, before all the sound that it wrote has been "
            "played. Starting the same stream again counts as a seek, and passes",
    .judge = judge_draining};

} // namespace tapline::harness
