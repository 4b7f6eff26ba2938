#include "golden/compare.hpp"
#include "golden/failure_kinds.hpp"
#include "scenario/model/log_kinds.hpp"
#include "trace/buffer_times.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

std::string describe(const std::optional<BufferTime>& buffer) {
    if (!buffer) {
        return "absent";
    }
    return fmt::format("{} at sample time {} and host time {} ns", counted(buffer->frames, "frame"),
                       buffer->time.sample_time.frame(), buffer->time.host_time.count());
}

std::optional<Failure> compare_timestamps(const std::string& name, const TapTrace& golden,
                                          const TapTrace& actual) {
    if (golden.buffers == actual.buffers) {
        return std::nullopt;
    }
    BufferCursor goldens(golden.buffers, golden.format.rate);
    BufferCursor actuals(actual.buffers, actual.format.rate);
    FrameCount frame = 0;
    for (std::size_t index = 0; !goldens.at_end() || !actuals.at_end(); ++index) {
        const std::optional<BufferTime> expected = goldens.next();
        const std::optional<BufferTime> found = actuals.next();
        // A different length has its own failure. It also changes the last buffer, which is not reported
        // again.
        const bool at_the_shorter_end =
            golden.frames != actual.frames && (goldens.at_end() || actuals.at_end());
        if (at_the_shorter_end && (!expected || !found || expected->time == found->time)) {
            break;
        }
        if (!found || expected != found) {
            return Failure{.kind = failure_kind::timestamps.name,
                           .tap = name,
                           .frame = frame.count(),
                           .message =
                               fmt::format("the timestamps first differ at frame {}: buffer {} is {}; in the "
                                           "golden it is {}",
                                           frame.count(), index, describe(found), describe(expected))};
        }
        frame += found->frames;
    }
    return std::nullopt;
}

void compare_taps(const std::string& name, const TapTrace& golden, const TapTrace& actual,
                  std::vector<Failure>& failures) {
    if (golden.format != actual.format) {
        failures.push_back({.kind = failure_kind::format.name,
                            .tap = name,
                            .frame = 0,
                            .message = fmt::format("the format is {}; the golden's is {}",
                                                   to_string(actual.format), to_string(golden.format))});
        return;
    }
    if (golden.layout != actual.layout) {
        failures.push_back({.kind = failure_kind::format.name,
                            .tap = name,
                            .frame = 0,
                            .message = fmt::format("the layout is {}; the golden's is {}",
                                                   to_string(actual.layout), to_string(golden.layout))});
    }
    if (golden.frames != actual.frames) {
        failures.push_back({.kind = failure_kind::length.name,
                            .tap = name,
                            .frame = std::min(golden.frames, actual.frames).count(),
                            .message = fmt::format("the length is {}; the golden's is {}",
                                                   counted(actual.frames, "frame"), golden.frames.count())});
    }
    if (std::optional<Failure> failure = compare_timestamps(name, golden, actual)) {
        failures.push_back(std::move(*failure));
    }
}

std::string describe(const std::optional<PrimingTrace>& priming) {
    if (!priming) {
        return "none";
    }
    return fmt::format("{} leading, {} trailing and {} extra frames requested", priming->leading.count(),
                       priming->trailing.count(), priming->extra_requested.count());
}

void compare_nodes(const std::string& name, const NodeTrace& golden, const NodeTrace& actual,
                   std::vector<Failure>& failures) {
    const auto compare_latency = [&](std::string_view what, double expected, double found) {
        if (expected != found) {
            failures.push_back(
                {.kind = failure_kind::latency.name,
                 .node = name,
                 .message = fmt::format("the {} is {} frames; the golden's is {}", what, found, expected)});
        }
    };
    compare_latency("latency", golden.latency, actual.latency);
    compare_latency("presentation latency", golden.presentation_latency, actual.presentation_latency);
    if (golden.priming != actual.priming) {
        failures.push_back({.kind = failure_kind::priming.name,
                            .node = name,
                            .message = fmt::format("the priming is {}; the golden's is {}",
                                                   describe(actual.priming), describe(golden.priming))});
    }
}

/// Reports the first place where two lists of timed items differ. `what` names the list in the message.
template <typename Item, typename Spell>
std::optional<Failure> compare_lists(const FailureKind& kind, std::string_view what,
                                     const std::vector<Item>& golden, const std::vector<Item>& actual,
                                     Spell spell) {
    const auto [expected, found] = std::ranges::mismatch(golden, actual);
    const bool has_expected = expected != golden.end();
    const bool has_found = found != actual.end();
    if (!has_expected && !has_found) {
        return std::nullopt;
    }
    const SampleTime at = std::min(has_expected ? expected->at : SampleTime::never(),
                                   has_found ? found->at : SampleTime::never());
    return Failure{
        .kind = kind.name,
        .frame = at.frame(),
        .message = fmt::format("the {} first differs at frame {}: entry {} is {}; in the golden it is {}",
                               what, at.frame(), found - actual.begin(), has_found ? spell(*found) : "absent",
                               has_expected ? spell(*expected) : "absent")};
}

void compare_midi(const std::string& name, const MidiTrace& golden, const MidiTrace& actual,
                  std::vector<Failure>& failures) {
    std::optional<Failure> failure =
        compare_lists(failure_kind::midi, "MIDI", golden.events, actual.events, [](const MidiRecord& event) {
            return fmt::format("{} at frame {} on cable {}", event.bytes, event.at.frame(), event.cable);
        });
    if (golden.rate != actual.rate) {
        failure = {.kind = failure_kind::format.name,
                   .frame = 0,
                   .message = fmt::format("the rate is {} Hz; the golden's is {}", actual.rate.hz(),
                                          golden.rate.hz())};
    }
    if (failure) {
        failures.emplace_back(std::move(*failure)).tap = name;
    }
}

/// Compares the items that both have, and reports those that only one has.
template <typename Item, typename Compare>
void pair_up(const std::map<std::string, Item>& golden, const std::map<std::string, Item>& actual,
             std::string Failure::* subject, Compare compare, std::vector<Failure>& failures) {
    const auto unpaired = [&](const std::string& name, std::string message) {
        failures.emplace_back(Failure{.kind = failure_kind::graph.name, .message = std::move(message)}).*
            subject = name;
    };
    for (const auto& [name, item] : actual) {
        if (const auto expected = golden.find(name); expected != golden.end()) {
            compare(name, expected->second, item, failures);
        } else {
            unpaired(name, "it is not in the golden");
            failures.back().is_unchecked = subject == &Failure::tap;
        }
    }
    for (const auto& [name, item] : golden) {
        if (!actual.contains(name)) {
            unpaired(name, "it is in the golden, but not in the scenario");
        }
    }
}

} // namespace

std::vector<Failure> non_finite_failures(const Trace& trace) {
    std::vector<Failure> failures;
    for (const auto& [name, tap] : trace.taps) {
        if (const auto& bad = tap.non_finite) {
            failures.push_back(
                {.kind = failure_kind::non_finite.name,
                 .tap = name,
                 .frame = bad->frame.frame(),
                 .message = fmt::format("the audio has a NaN or an infinity, first at frame {}, channel {}",
                                        bad->frame.frame(), bad->channel)});
        }
    }
    return failures;
}

std::vector<Failure> compare_traces(const Trace& golden, const Trace& actual) {
    std::vector<Failure> failures;
    pair_up(golden.taps, actual.taps, &Failure::tap, compare_taps, failures);
    pair_up(golden.midi_taps, actual.midi_taps, &Failure::tap, compare_midi, failures);
    pair_up(golden.nodes, actual.nodes, &Failure::node, compare_nodes, failures);
    if (auto failure =
            compare_lists(failure_kind::log, "log", without_remarks(golden.log), without_remarks(actual.log),
                          [](const LogEntry& entry) { return entry.text(false); })) {
        failures.push_back(std::move(*failure));
    }
    return failures;
}

} // namespace tapline::harness
