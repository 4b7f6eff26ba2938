#include "conform/checks.hpp"
#include "conform/health/culprit.hpp"
#include "platform/sanitizers.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// An unsafe call, as it is reported.
struct Offence {
    Culprit culprit;
    std::string function;
    std::int64_t frame;
    /// Such as `malloc < Echo::grow (echo.cpp:31) < Echo::run (echo.cpp:12)`.
    std::string stack;
};

/// The framework's stacks are there to be recognised rather than mended, so their names suffice.
std::string stack_text(const UnsafeCall& call, std::span<const platform::StackFrame> frames,
                       Culprit culprit) {
    constexpr std::size_t most_shown = 24;
    std::vector<std::string> calls{call.function};
    for (const platform::StackFrame& frame : frames) {
        if (!frame.is_standard() && !frame.is_taplines() && !platform::is_sanitizer(frame.address.library)) {
            calls.push_back(culprit == Culprit::framework && !frame.signature.empty() ? frame.function()
                                                                                      : frame.text());
        }
    }
    if (calls.size() > most_shown) {
        calls.resize(most_shown);
        calls.back() = "...";
    }
    return fmt::to_string(fmt::join(calls, " < "));
}

/// In the order in which they were first made, and without those that would read the same.
std::vector<Offence> offences_in(const CallRecord& record) {
    platform::Symbols symbols;
    std::map<std::string, bool> uses_juce;
    std::vector<Offence> offences;
    for (const auto& [time, call] : record.offences) {
        const std::string library = call.stack.empty() ? "" : call.stack.back().library;
        if (!uses_juce.contains(library)) {
            // It is the name of the type `juce::AudioProcessor`.
            uses_juce[library] = platform::library_holds(library, "N4juce14AudioProcessorE");
        }
        const std::vector<platform::StackFrame> frames = symbols.frames_of(call.stack);
        const Culprit culprit = culprit_of(call, frames, uses_juce[library]);
        Offence offence{culprit, call.function, time.frame(), stack_text(call, frames, culprit)};
        if (std::ranges::none_of(offences, [&](const Offence& other) {
                return other.culprit == culprit && other.stack == offence.stack;
            })) {
            offences.push_back(std::move(offence));
        }
    }
    return offences;
}

std::string list_of_stacks(std::span<const Offence> offences) {
    constexpr std::size_t most_listed = 20;
    std::string list;
    for (const Offence& offence : offences.first(std::min(offences.size(), most_listed))) {
        // A built-in unit has no stack to show.
        list += offence.stack == offence.function ? "" : " | " + offence.stack;
    }
    return offences.size() > most_listed
               ? fmt::format("{} | and {} more", list, offences.size() - most_listed)
               : list;
}

Verdict verdict_on(const CallRecord& record) {
    std::vector<Offence> offences = offences_in(record);
    const auto others = std::ranges::stable_partition(
        offences, [](const Offence& offence) { return offence.culprit == Culprit::plugin; });
    const std::span<const Offence> own{offences.begin(), others.begin()};
    const Offence& first = offences.at(0);
    const std::string calls =
        fmt::format("calls {} while rendering, first in the block at frame {}", first.function, first.frame);
    const std::string tally =
        fmt::format("; {} of {} made such calls", record.unsafe_calls, counted(record.calls, "block"));
    if (!own.empty()) {
        return {Grade::failed, "it " + calls + (others.empty() ? tally : "") + list_of_stacks(own),
                first.frame};
    }
    if (std::ranges::count(offences, Culprit::unknown, &Offence::culprit) > 0) {
        return {Grade::warning,
                "it " + calls +
                    ", as JUCE itself does; check a build that is not stripped, to be sure that no such call "
                    "is its own" +
                    list_of_stacks(offences),
                first.frame};
    }
    return {Grade::warning,
            "its framework " + calls + ", but its own code makes no such call" + list_of_stacks(offences),
            first.frame};
}

Verdict judge_realtime_safe(const CheckContext& context) {
    if (!context.is_in_a_child()) {
        return Verdict::hindered(Hindrance::unwatched, "it is watched only in a child process");
    }
    const Take take = context.take();
    const CallRecord& record = take.calls;
    if (record.calls == 0) {
        return Verdict::hindered(Hindrance::never_run, "it is never asked to render");
    }
    if (record.unsafe_calls == 0) {
        return {.message = "it does not allocate, lock, wait or print while rendering"};
    }
    return verdict_on(record);
}

} // namespace

constinit const ConformanceCheck realtime_safe_check{
    .id = "realtime_safe",
    .help = "The plugin or unit allocates or frees memory, locks, sleeps, prints or uses a file while "
            "rendering. These calls are allowed in an LV2 worker and during a reset. Each call is reported "
            "with its call stack. A call that JUCE or DPF makes is only a warning",
    .trials = busy_trials,
    .judge = judge_realtime_safe,
    .intercepts_c_library = true};

} // namespace tapline::harness
