// The expectation that one tap follows another at a delay.

#include "analysis/latency.hpp"
#include "analysis/measures.hpp"
#include "expect/expect.hpp"

#include <tapline/convert/converter.hpp>
#include <tapline/io/scratch_folder.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

/// In seconds, along the slowest path; none if there is no path.
std::optional<double> declared_latency(const Engine& engine, const Node& from, const Node& to) {
    std::map<const Node*, std::optional<double>> known{{&from, 0}};
    for (std::vector<const Node*> path{&to}; !path.empty() && &to != &from;) {
        const Node* node = path.back();
        known.try_emplace(node);
        const std::vector<Connection> links = engine.connections_into(*node);
        const auto unknown = std::ranges::find_if(
            links, [&](const Connection& link) { return !known.contains(link.from.node); });
        if (unknown != links.end()) {
            path.push_back(unknown->from.node);
            continue;
        }
        for (const auto& [source, target] : links) {
            if (const std::optional<double> before = known[source.node]) {
                const double frames =
                    node->latency() + static_cast<double>(engine.compensation(source, target).count());
                known[node] =
                    std::max(known[node].value_or(0), *before + (frames / node->unit().rate().as_double()));
            }
        }
        path.pop_back();
    }
    return known[&to];
}

Clip converted(const Clip& clip, SampleRate rate, const std::filesystem::path& file) {
    Converter converter({.from = clip.rate(), .to = rate, .channels = clip.channels()},
                        [&](SampleTime time, AudioView wanted) {
                            const auto frames =
                                std::clamp<FrameCount>(SampleTime{clip.frames()} - time, 0, wanted.frames());
                            copy(clip.read(time.frame(), frames).view(), wanted);
                            return frames;
                        });
    const FrameCount length = rescale(clip.frames(), clip.rate(), rate, Rounding::up);
    AudioFileWriter writer(file, {rate, clip.channels()}, length);
    AudioBuffer piece(clip.channels(), 8192);
    for (FrameCount left = length; left > 0; left -= piece.frames()) {
        const AudioView audio = piece.view().first(std::min(left, piece.frames()));
        converter.convert(audio);
        writer.write(audio);
    }
    writer.close();
    return Clip(file);
}

bool is_silent(const Clip& clip) {
    return !measure_onset(clip, 0);
}

/// The channel that should have become this one: its own if that has sound, else the loudest.
Clip source_of(const Clip& dry, std::size_t channel, std::size_t channels) {
    if (dry.channels() == channels && !is_silent(dry.channel(channel))) {
        return dry.channel(channel);
    }
    std::vector<double> levels(dry.channels());
    for (std::size_t each = 0; each < levels.size(); ++each) {
        levels[each] = measure_levels(dry.channel(each)).rms;
    }
    return dry.channel(static_cast<std::size_t>(std::ranges::max_element(levels) - levels.begin()));
}

/// Where a channel falls silent for good, if its source and another channel go on well past that.
std::optional<FrameCount> early_end(const Clip& source, const Clip& channel, FrameCount end_of_all) {
    constexpr FrameCount margin = 8192;
    const FrameCount end = measure_end(channel, 0);
    const bool is_early = end > 0 && end + margin < end_of_all &&
                          end + margin < measure_end(source, measure_levels(source).peak / 10);
    return is_early ? std::optional{channel.start() + end} : std::nullopt;
}

/// For one channel of each. `what` names the latency.
std::optional<Shortfall> examine_delay(const Clip& dry, const Clip& wet, const Bounds<double>& bounds,
                                       const std::string& what, std::string_view origin) {
    const std::optional<FrameCount> onset = measure_onset(dry, 0);
    if (!onset || is_silent(wet)) {
        return Shortfall{.words = fmt::format("{} cannot be measured, since {} tap is silent there", what,
                                              onset ? "this" : "that"),
                         .is_unchecked = !onset};
    }
    // The delay is found in a stretch that fits in memory, and then followed to the end.
    const FrameCount most = 20 * wet.rate().hz();
    const FrameCount start = *onset + *onset < most ? 0 : *onset - wet.rate().hz();
    const auto stretch_of = [&](const Clip& clip) {
        return clip.read(start, std::clamp<FrameCount>(clip.frames() - start, 1, most));
    };
    const std::optional<MeasuredLatency> found =
        measure_latency(stretch_of(dry).view(), stretch_of(wet).view());
    if (!found || !found->is_distinct || found->confidence < 0.02) {
        return Shortfall{what + " cannot be measured, since no one delay fits best; use an impulse or noise"};
    }
    const auto is_within = [&](double frames, double slack) {
        return frames > bounds.min.value_or(-INFINITY) - slack &&
               frames < bounds.max.value_or(INFINITY) + slack;
    };
    const auto words_on = [&](double frames) {
        return out_of_bounds(what, frames, bounds, spell_frames).value().words.append(origin);
    };
    if (const double measured = static_cast<double>(found->frames) + found->fraction;
        !is_within(measured, 0.5)) {
        return Shortfall{words_on(measured)};
    }
    // A whole lag may be the nearest to an allowed one that lies between two.
    const auto is_allowed = [&](std::int64_t lag) { return is_within(static_cast<double>(lag), 1); };
    if (const std::optional<LatencyChange> change =
            find_latency_change(dry, wet, found->frames, is_allowed)) {
        const std::int64_t frame = (wet.start() + change->frame).count();
        const std::string words = change->lag ? words_on(static_cast<double>(*change->lag))
                                              : what + " no longer holds, and no other nearby fits";
        return Shortfall{fmt::format("from about frame {} on, {}", frame, words), frame};
    }
    return std::nullopt;
}

} // namespace

std::optional<Shortfall> examine_latency(const Expectation& expectation, const Rendered& render) {
    const Clip wet = render.clip(expectation, expectation.subject.text);
    Bounds<double> bounds = in_frames(expectation.times, render.prepared, wet.rate());
    const bool is_declared = !bounds.min && !bounds.max;
    if (is_declared) {
        const auto node_of = [&](const Expectation::Name& tap) -> const Node& {
            return *render.prepared.find_tap(tap.text)->bus.node;
        };
        const std::optional<double> seconds = declared_latency(
            *render.prepared.engine, node_of(expectation.other), node_of(expectation.subject));
        if (!seconds) {
            return Shortfall{
                .words = fmt::format("tap '{}' does not lead to it, so no latency is declared between them",
                                     expectation.other.text),
                .is_unchecked = true};
        }
        bounds.min = bounds.max = *seconds * wet.rate().as_double();
    }
    std::optional<ScratchFolder> scratch;
    Clip dry = render.clip(expectation, expectation.other.text);
    if (dry.rate() != wet.rate()) {
        dry = converted(dry, wet.rate(), scratch.emplace().path() / "dry.wav");
    }
    const FrameCount end_of_all = measure_end(wet, 0);
    for (std::size_t channel = 0; channel < wet.channels(); ++channel) {
        // A channel that is silent in both taps is not in use.
        if (end_of_all > 0 && dry.channels() == wet.channels() && is_silent(wet.channel(channel)) &&
            is_silent(dry.channel(channel))) {
            continue;
        }
        const std::string what =
            fmt::format("the latency from tap '{}'{}", expectation.other.text,
                        wet.channels() > 1 ? fmt::format(" in channel {}", channel) : "");
        const Clip source = source_of(dry, channel, wet.channels());
        std::optional<Shortfall> shortfall = examine_delay(source, wet.channel(channel), bounds, what,
                                                           is_declared ? ", as the graph declares" : "");
        if (const std::optional<FrameCount> end = early_end(source, wet.channel(channel), end_of_all)) {
            shortfall = {fmt::format("{} cannot be measured from frame {} on, since this tap is silent there",
                                     what, end->count()),
                         end->count()};
        }
        if (shortfall && end_of_all > 0 && is_silent(wet.channel(channel))) {
            shortfall->words += "; if that is meant, pick another with 'channel'";
        }
        if (shortfall) {
            return shortfall;
        }
    }
    return std::nullopt;
}

} // namespace tapline::harness
