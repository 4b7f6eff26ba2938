#include "conform/program/program_checks.hpp"
#include "program/program_flaw.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace tapline::harness {
namespace {

Verdict judge_draining(const ProgramContext& context) {
    const programs::CardReport& card = context.card();
    const auto drop =
        std::ranges::find(card.events, programs::CardEvent::Kind::dropped, &programs::CardEvent::kind);
    if (drop != card.events.end()) {
        return {.grade = Grade::failed,
                .message = fmt::format(
                    "stopping at {} drops the last {} that it wrote; call snd_pcm_drain first",
                    spell_seconds(drop->at.frame(), card.format.rate), counted(drop->frames, "frame")),
                .frame = drop->at.frame(),
                .figures = {{"dropped_frames", static_cast<double>(drop->frames.count())}}};
    }
    if (card.written.empty()) {
        return {Grade::skipped, "it plays nothing"};
    }
    if (context.take->run.end.cause != programs::ProgramEnd::Cause::ended) {
        return {Grade::skipped, "it does not end"};
    }
    return {.message = "all that it wrote was played", .figures = {{"dropped_frames", 0}}};
}

} // namespace

const ProgramCheck drain_program_check{
    .id = "drain",
    .help = "The program stops or closes the device, or exits, while sound that it wrote has not been played",
    .judge = judge_draining};

} // namespace tapline::harness
