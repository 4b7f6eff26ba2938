#include "analysis/clip.hpp"
#include "conform/program/program_checks.hpp"
#include "diagnosis/diagnosis.hpp"
#include "program/program_log.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// Says how the second run differs from the first, or returns an empty text.
std::string difference_between(const ProgramTake& first, const ProgramTake& second) {
    if (second.flaw) {
        return second.flaw->message;
    }
    if (const auto causes = diagnose(Clip(first.played_file()), Clip(second.played_file()));
        !causes.empty()) {
        return "it plays other audio: " + in_words(causes);
    }
    if (first.out_format && second.out_format) {
        if (const auto causes = diagnose(Clip(first.out_file()), Clip(second.out_file())); !causes.empty()) {
            return "it writes other audio: " + in_words(causes);
        }
    }
    const std::vector<LogEntry> earlier = log_of(first.run);
    const std::vector<LogEntry> later = log_of(second.run);
    const auto [old_entry, new_entry] = std::ranges::mismatch(earlier, later);
    if (old_entry == earlier.end() && new_entry == later.end()) {
        return "";
    }
    return fmt::format("its log has {} in place of {}",
                       new_entry == later.end() ? "nothing" : new_entry->text(false),
                       old_entry == earlier.end() ? "nothing" : old_entry->text(false));
}

Verdict judge_repeating(const ProgramContext& context) {
    const auto difference = [&](TakeChanges changes) {
        return difference_between(*context.take, *take_program(context.scenario, context.hosting, changes));
    };
    if (const std::string words = difference({}); !words.empty()) {
        return {Grade::failed,
                fmt::format("in a second run, {}; look for what it keeps in files, and for a use of "
                            "its process id or of the processor's random numbers",
                            words)};
    }
    if (const std::string words = difference({.has_other_luck = true}); !words.empty()) {
        return {Grade::failed,
                fmt::format("with other random numbers, another date and other addresses, {}; a "
                            "scenario fixes all three, so a golden still holds",
                            words)};
    }
    return {.message = "three runs give the same bits and the same log"};
}

} // namespace

const ProgramCheck repeatable_program_check{
    .id = "repeatable",
    .help = "A second run gives different audio or a different log. The check also fails if a third run "
            "differs, which is given other random numbers, another date and other memory addresses",
    .judge = judge_repeating};

} // namespace tapline::harness
