#include "program/program_flaw.hpp"

#include "platform/symbols.hpp"
#include "program/program_log.hpp"
#include "text/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <deque>

namespace tapline::harness {
namespace {

using EndCause = programs::ProgramEnd::Cause;
using FlawKind = ProgramFlaw::Kind;

std::string after(std::string_view separator, const std::string& clause) {
    return clause.empty() ? "" : std::string{separator} + clause;
}

std::string place_in_code(const CodeAddress& address) {
    if (address.library.empty()) {
        return "";
    }
    const std::vector<platform::StackFrame> frames = platform::Symbols().frames_of({&address, 1});
    return frames.empty() ? "" : ", in " + frames.front().text();
}

/// The flaw of a run that had to be stopped.
std::optional<ProgramFlaw> flaw_in_stopping(const programs::ProgramEnd& end, const ProgramSpec& program,
                                            const std::string& when) {
    const std::string doing = after(": ", end.circumstances);
    switch (end.cause) {
    case EndCause::hung:
        return ProgramFlaw{
            FlawKind::misbehaviour,
            fmt::format("the program hangs at {}, with nothing left that could wake it{}", when, doing)};
    case EndCause::spun:
        return ProgramFlaw{FlawKind::misbehaviour, fmt::format("the program spins at {}{}{}", when, doing,
                                                               place_in_code(end.location))};
    case EndCause::escaped:
        return ProgramFlaw{FlawKind::escape,
                           "the program escapes the virtual clock, so its result would not repeat" + doing};
    case EndCause::timed_out:
        return ProgramFlaw{FlawKind::timeout,
                           "the program took longer than --timeout, and had reached " + when};
    default: break;
    }
    if (program.exit != ProgramSpec::Exit::status) {
        return std::nullopt;
    }
    return ProgramFlaw{
        FlawKind::misbehaviour,
        fmt::format("the program {}outlives its 'duration' of {}{}; make that longer, or write "
                    "`exit: never` if it is not meant to end",
                    end.was_polling ? "spins, and " : "", when, doing)};
}

std::optional<ProgramFlaw> flaw_in_ending(const programs::ProgramEnd& end, const ProgramSpec& program,
                                          const std::string& when) {
    const platform::Ending& ending = end.ending;
    const std::string who = end.crashed_child.empty()
                                ? "the program"
                                : fmt::format("the program's child '{}'", end.crashed_child);
    const std::string what = fmt::format("{} {} at {}", who, ending.description(), when);
    if (!ending.exit_status()) {
        return ProgramFlaw{FlawKind::crash, what + place_in_code(end.location)};
    }
    if (program.exit == ProgramSpec::Exit::never) {
        return ProgramFlaw{FlawKind::misbehaviour, what + ", and should have run on"};
    }
    if (program.exit == ProgramSpec::Exit::status && ending.exit_status() != program.status) {
        return ProgramFlaw{FlawKind::misbehaviour,
                           fmt::format("{}, and should exit with {}", what, program.status)};
    }
    return std::nullopt;
}

std::string hint_at_refusals(const programs::ProgramEnd& end) {
    constexpr std::size_t most_shown = 4;
    const auto last = std::span{end.refusals}.last(std::min(end.refusals.size(), most_shown));
    return after(" | it was kept from what lies outside the virtual clock: ",
                 fmt::format("{}", fmt::join(last, ", ")));
}

/// Leaves out the sequences that set colours and clear lines.
std::string without_terminal_codes(std::string_view line) {
    std::string plain;
    for (std::size_t at = line.find("\x1B["); at != std::string_view::npos; at = line.find("\x1B[")) {
        plain += line.substr(0, at);
        line.remove_prefix(std::min(line.find_first_not_of("0123456789;?", at + 2), line.size() - 1) + 1);
    }
    return plain + std::string{line};
}

std::string last_events(const programs::CardReport& card) {
    constexpr std::size_t most_shown = 4;
    std::vector<std::string> events;
    for (const programs::CardEvent& event :
         std::span{card.events}.last(std::min(card.events.size(), most_shown))) {
        events.push_back(fmt::format("{} at {}", log_entry_of(event).kind,
                                     spell_seconds(event.at.frame(), card.format.rate)));
    }
    return events.empty() ? "" : fmt::format(" | the log ends with {}", fmt::join(events, ", "));
}

} // namespace

std::string spell_seconds(FrameCount frames, SampleRate rate) {
    return fmt::format("{:.3f} s", static_cast<double>(frames.count()) / rate.as_double());
}

std::string last_words_of(const programs::ProgramRun& run) {
    constexpr std::size_t most_lines = 4;
    constexpr std::size_t longest_line = 200;
    // A recorder may write its audio to the standard output.
    const bool has_text_output = run.output.find('\0') == std::string::npos;
    std::string_view text = trimmed(run.errors).empty() && has_text_output ? run.output : run.errors;
    // A sanitizer sums up its report before a long legend.
    if (const std::size_t summary = text.rfind("\nSUMMARY: "); summary != std::string_view::npos) {
        text = text.substr(summary, text.find('\n', summary + 1) - summary);
    }
    std::deque<std::string_view> lines;
    while (!text.empty() && lines.size() < most_lines) {
        const std::size_t start = text.find_last_of("\r\n") + 1;
        if (const std::string_view line = trimmed(text.substr(start));
            !line.empty() && std::ranges::count(lines, line) == 0) {
            lines.push_front(line);
        }
        text = text.substr(0, std::max<std::size_t>(start, 1) - 1);
    }
    std::string words;
    for (const std::string_view line : lines) {
        words += " | it printed: " + printable(without_terminal_codes(line.substr(0, longest_line)));
    }
    return words;
}

std::optional<ProgramFlaw> flaw_in(const programs::ProgramRun& run, const ProgramSpec& program,
                                   const std::string& out_problem) {
    const programs::ProgramEnd& end = run.end;
    const std::string when = fmt::format("{:.3f} s", std::chrono::duration<double>(end.at).count());
    std::optional<ProgramFlaw> flaw =
        end.has_ended() ? flaw_in_ending(end, program, when) : flaw_in_stopping(end, program, when);
    // A program that is meant to end with an error need not get as far as the audio.
    const bool is_meant_to_fail = program.exit != ProgramSpec::Exit::never && end.ending.exit_status() > 0;
    const auto add = [&](const std::string& clause) {
        if (flaw) {
            flaw->message += "; it " + clause;
        } else {
            flaw = {FlawKind::misbehaviour, "the program " + clause};
        }
    };
    if (!run.card.was_opened) {
        add("never opened the device" +
            (end.static_program.empty()
                 ? ""
                 : fmt::format("; '{}' is a static binary, so it may lack ALSA's library",
                               end.static_program)));
    } else if (!flaw && !run.card.has_moved && !is_meant_to_fail) {
        add("opened the device, but never played or recorded a frame");
    } else if (!flaw && !out_problem.empty() &&
               (!is_meant_to_fail || program.exit != ProgramSpec::Exit::any)) {
        add("has run, but " + out_problem);
    }
    if (flaw && end.has_killed_others && end.ending.exit_status()) {
        flaw->message += "; the run ended with its first process, so keep it in the foreground";
    }
    if (flaw) {
        flaw->message +=
            last_events(run.card) + (run.card.has_moved ? "" : hint_at_refusals(end)) + last_words_of(run);
    }
    return flaw;
}

} // namespace tapline::harness
