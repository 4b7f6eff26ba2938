#include "conform/checks.hpp"
#include "scenario/model/log_kinds.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

std::vector<Trial> midi_output_trials(const SubjectOutline& subject) {
    return subject.description.sends_midi ? busy_trials(subject) : usual_trials(subject);
}

Verdict judge_midi_output(const CheckContext& context) {
    const Take take = context.take();
    const auto is_invalid = [](const LogEntry& entry) { return log_kind::invalid_midi.matches(entry); };
    if (const auto bad = std::ranges::find_if(take.log, is_invalid); bad != take.log.end()) {
        return {Grade::failed,
                fmt::format("it sends {} at frame {}, which is not a MIDI message",
                            bad->details.back().second, bad->at.frame()),
                bad->at.frame()};
    }
    return take.midi.empty() ? Verdict{Grade::skipped, "it sends no MIDI"}
                             : Verdict{.message = "all that it sends is valid MIDI"};
}

} // namespace

constinit const ConformanceCheck midi_output_check{
    .id = "midi_output",
    .help = "A plugin sends bytes that are not a valid MIDI message",
    .trials = midi_output_trials,
    .judge = judge_midi_output};

} // namespace tapline::harness
