// What all expectations share, and those that read the trace.

#include "expect/expect.hpp"

#include "analysis/levels.hpp"
#include "core/truth.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <charconv>

namespace tapline::harness {
namespace {

std::optional<Shortfall> examine_continuity(const Expectation& expectation, const TapTrace& tap) {
    std::optional<Shortfall> gap;
    FrameCount frame = 0;
    // Within a run there is no gap.
    for (std::size_t run = 1; run < tap.buffers.size() && !gap; ++run) {
        const BufferRun& before = tap.buffers[run - 1];
        const auto [time, frames] = before.at(before.count - 1, tap.format.rate);
        const Timestamp& next = tap.buffers[run].first.time;
        frame += frames.count() * before.count;
        if (next.sample_time != time.sample_time + frames || next.host_time <= time.host_time) {
            gap = {fmt::format("the timestamps jump at frame {}: sample time {} and host time {} ns follow "
                               "{} from {} and {} ns",
                               frame.count(), next.sample_time.frame(), next.host_time.count(),
                               counted(frames, "frame"), time.sample_time.frame(), time.host_time.count()),
                   frame.count()};
        }
    }
    if (expectation.wanted) {
        return gap;
    }
    return gap ? std::nullopt : std::optional{Shortfall{"the timestamps are continuous, and should jump"}};
}

std::optional<Shortfall> examine_priming(const Expectation& expectation, const NodeTrace& node) {
    if (!node.priming) {
        return Shortfall{"it has no priming"};
    }
    const std::map<std::string, FrameCount> figures{
        {"leading_frames", node.priming->leading},
        {"trailing_frames", node.priming->trailing},
        {"extra_frames_requested", node.priming->extra_requested}};
    for (const auto& [key, wanted] : expectation.details) {
        if (const std::string found = std::to_string(figures.at(key).count()); found != wanted) {
            return Shortfall{fmt::format("its {} is {}, and should be {}", key, found, wanted)};
        }
    }
    return std::nullopt;
}

bool is_same_truth(const std::string& logged, const std::string& wanted) {
    const std::optional<bool> truth = truth_of(wanted);
    return truth && logged == (*truth ? "true" : "false");
}

bool has_detail(const LogEntry& entry, const std::string& key, const std::string& wanted) {
    const auto number_in = [](const std::string& text) {
        double value = 0;
        return std::from_chars(text.data(), text.data() + text.size(), value).ptr == text.data() + text.size()
                   ? value
                   : NAN;
    };
    return std::ranges::any_of(entry.details, [&](const auto& detail) {
        return detail.first == key &&
               (detail.second == wanted || detail.second == in_quotes(wanted) ||
                number_in(detail.second) == number_in(wanted) || is_same_truth(detail.second, wanted));
    });
}

std::optional<Shortfall> examine_log(const Expectation& expectation, const Rendered& render) {
    const PreparedScenario& prepared = render.prepared;
    std::vector<std::string> of_its_kind;
    double matches = 0;
    for (const LogEntry& entry : render.trace.log) {
        if (entry.kind != expectation.subject.text) {
            continue;
        }
        of_its_kind.push_back(entry.text(false));
        const FrameCount at = entry.at.frame();
        const bool is_in_time =
            (!expectation.times.min || at == prepared.frames_of(*expectation.times.min)) &&
            (!expectation.from || at >= prepared.frames_of(*expectation.from)) &&
            (!expectation.to || at < prepared.frames_of(*expectation.to));
        const auto has = [&](const auto& detail) { return has_detail(entry, detail.first, detail.second); };
        matches += is_in_time && std::ranges::all_of(expectation.details, has) ? 1 : 0;
    }
    std::optional<Shortfall> shortfall =
        out_of_bounds(fmt::format("the count of such '{}' entries in the log", expectation.subject.text),
                      matches, expectation.bounds, [](double count) { return fmt::to_string(count); });
    if (shortfall && !of_its_kind.empty()) {
        of_its_kind.resize(std::min<std::size_t>(of_its_kind.size(), 3));
        shortfall->words += fmt::format("; the first of that kind: {}", fmt::join(of_its_kind, ", "));
    }
    return shortfall;
}

std::optional<Shortfall> shortfall_of(const Expectation& expectation, const Rendered& render) {
    using enum Expectation::Kind;
    const std::string& name = expectation.subject.text;
    for (const std::string& tap : {name, expectation.other.text}) {
        // No comparison with a NaN is true, so most measures would pass over one.
        if (expectation.is_about_a_tap() && !tap.empty() && render.trace.taps.at(tap).non_finite) {
            return Shortfall{fmt::format("tap '{}' is not finite, so it cannot be measured", tap)};
        }
    }
    switch (expectation.kind) {
    case frames: {
        const TapTrace& tap = render.trace.taps.at(name);
        return out_of_bounds("the length", static_cast<double>(tap.frames.count()),
                             in_frames(expectation.times, render.prepared, tap.format.rate), spell_frames);
    }
    case continuous: return examine_continuity(expectation, render.trace.taps.at(name));
    case priming: return examine_priming(expectation, render.trace.nodes.at(name));
    case log: return examine_log(expectation, render);
    case equals: return examine_equals(expectation, render);
    case response: return examine_response(expectation, render);
    case latency: return examine_latency(expectation, render);
    default: return examine_signal(expectation, render);
    }
}

} // namespace

Clip Rendered::window(const Expectation& expectation, const Clip& whole) const {
    const auto frames_of = [&](Duration time) { return prepared.scenario.tempo.frames(time, whole.rate()); };
    const FrameCount from = expectation.from ? frames_of(*expectation.from) : 0;
    const FrameCount to = expectation.to ? frames_of(*expectation.to) : whole.frames();
    if (from >= to || to > whole.frames() ||
        (whole.channels() > 1 && expectation.channel >= whole.channels())) {
        throw Error(ErrorCode::too_many_frames,
                    fmt::format("the window or the channel is not in its {} at {}",
                                counted(whole.frames(), "frame"), to_string(whole.format())));
    }
    const Clip part = whole.part(from, to - from);
    return expectation.channel && whole.channels() > 1 ? part.channel(*expectation.channel) : part;
}

Clip Rendered::clip(const Expectation& expectation, const std::string& tap) const {
    return window(expectation, Clip(file_of(tap)));
}

ChannelLayout Rendered::layout_of(const std::string& tap) const {
    const TapPlan& plan = *prepared.find_tap(tap);
    return plan.source == TapPlan::Source::bus ? plan.bus.node->output_format(plan.bus.index).layout
                                               : prepared.format.layout;
}

std::optional<Failure> examine(const Expectation& expectation, const Rendered& render) {
    std::optional<Shortfall> shortfall;
    try {
        shortfall = shortfall_of(expectation, render);
    } catch (const Error& error) {
        if (error.code() != ErrorCode::too_many_frames) {
            throw;
        }
        shortfall = {.words = error.what(), .is_unchecked = true};
    }
    if (!shortfall) {
        return std::nullopt;
    }
    const bool is_of_node = expectation.kind == Expectation::Kind::priming;
    return Failure{.kind = "expectation",
                   .tap = expectation.is_about_a_tap() ? expectation.subject.text : "",
                   .node = is_of_node ? expectation.subject.text : "",
                   .frame = shortfall->frame,
                   .message = shortfall->words,
                   .diagnosis = shortfall->diagnosis,
                   .is_unchecked = shortfall->is_unchecked};
}

std::optional<Shortfall> out_of_bounds(std::string_view what, double value, const Bounds<double>& bounds,
                                       const std::function<std::string(double)>& spell) {
    // A level that was written in decibels and then held in a float must meet its own bound.
    const auto slack = [](double bound) { return bound == std::floor(bound) ? 0 : std::abs(bound) * 1.2e-7; };
    if ((!bounds.min || value >= *bounds.min - slack(*bounds.min)) &&
        (!bounds.max || value <= *bounds.max + slack(*bounds.max))) {
        return std::nullopt;
    }
    std::string wanted =
        bounds.min ? "at least " + spell(*bounds.min) : "at most " + spell(bounds.max.value_or(0));
    if (bounds.min && bounds.max) {
        wanted = bounds.min == bounds.max
                     ? spell(*bounds.min)
                     : fmt::format("from {} to {}", spell(*bounds.min), spell(*bounds.max));
    }
    return Shortfall{fmt::format("{} is {}, and should be {}", what, spell(value), wanted)};
}

Bounds<double> in_frames(const Bounds<Duration>& times, const PreparedScenario& prepared, SampleRate rate) {
    const auto frames_of = [&](std::optional<Duration> time) {
        return time ? std::optional{static_cast<double>(prepared.scenario.tempo.frames(*time, rate).count())}
                    : std::nullopt;
    };
    return {frames_of(times.min), frames_of(times.max)};
}

std::string spell_level(double level) {
    return level <= 0 ? "0" : fmt::format("{:.2f} dB", decibels(level));
}

std::string spell_frames(double frames) {
    return fmt::format("{} frame{}", std::round(frames * 100) / 100, frames == 1 ? "" : "s");
}

} // namespace tapline::harness
