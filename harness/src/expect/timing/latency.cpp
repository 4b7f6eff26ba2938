#include "analysis/latency.hpp"

#include "analysis/measures.hpp"
#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

#include <tapline/io/scratch_folder.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

/// The latency in seconds along the slowest path between two nodes, or none if there is no path.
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

bool is_silent(const Clip& clip) {
    return !measure_onset(clip, 0);
}

/// The dry channel to compare a wet one with. That is its counterpart if it has one with sound, or else the
/// loudest.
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

/// The frame at which a channel falls silent for good, if its source and another channel go on well past it.
std::optional<FrameCount> early_end(const Clip& source, const Clip& channel, FrameCount end_of_all) {
    constexpr FrameCount margin = 8192;
    const FrameCount end = measure_end(channel, 0);
    const bool is_early = end > 0 && end + margin < end_of_all &&
                          end + margin < measure_end(source, measure_levels(source).peak / 10);
    return is_early ? std::optional{channel.start() + end} : std::nullopt;
}

/// Checks the delay between two single channels. In a message, `what` names the latency and `origin` says
/// where the bounds come from.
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
    // Changes are found in whole frames, so either neighbour of a fractional delay is allowed.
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

class LatencyExpectation final : public TapExpectation {
public:
    explicit LatencyExpectation(const ExpectationReader& reader)
        : LatencyExpectation(reader, reader.entry.section(reader.key.name, "'latency'").value()) {}

private:
    LatencyExpectation(const ExpectationReader& reader, const SectionReader& taps)
        : TapExpectation(read_placed_name(taps, "to"), TapWindow::read(reader.entry)),
          earlier_(read_placed_name(taps, "from")) {
        taps.finish();
        if (const YamlNode* frames = reader.entry.find("frames");
            frames != nullptr && !reader.entry.has_word("frames")) {
            delay_ =
                read_time_bounds(*frames, "frames", reader.entry.shape_of("frames"), reader.diagnostics());
        }
    }

    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        const Clip wet = clip(render);
        const std::optional<Bounds<double>> bounds = delay_ ? in_frames(*delay_, render.prepared, wet.rate())
                                                            : declared_delay(render.prepared, wet.rate());
        if (!bounds) {
            return Shortfall{
                .words = fmt::format("tap '{}' does not lead to it, so no latency is declared between them",
                                     earlier_.text),
                .is_unchecked = true};
        }
        std::optional<ScratchFolder> scratch;
        Clip dry = clip_of(render, earlier_.text);
        if (dry.rate() != wet.rate()) {
            dry = dry.converted(wet.rate(), scratch.emplace().path() / "dry.wav");
        }
        return examine_channels(dry, wet, *bounds);
    }

    const PlacedName* other_tap() const override { return &earlier_; }

    std::optional<Bounds<double>> declared_delay(const PreparedScenario& prepared, SampleRate rate) const {
        const std::optional<double> seconds =
            declared_latency(*prepared.engine, *prepared.find_tap(earlier_.text)->bus.node,
                             *prepared.find_tap(tap())->bus.node);
        if (!seconds) {
            return std::nullopt;
        }
        const double frames = *seconds * rate.as_double();
        return Bounds<double>{frames, frames};
    }

    std::optional<Shortfall> examine_channels(const Clip& dry, const Clip& wet,
                                              const Bounds<double>& bounds) const {
        const FrameCount end_of_all = measure_end(wet, 0);
        for (std::size_t channel = 0; channel < wet.channels(); ++channel) {
            // A channel that is silent in both taps is not in use.
            if (end_of_all > 0 && dry.channels() == wet.channels() && is_silent(wet.channel(channel)) &&
                is_silent(dry.channel(channel))) {
                continue;
            }
            const std::string what =
                fmt::format("the latency from tap '{}'{}", earlier_.text,
                            wet.channels() > 1 ? fmt::format(" in channel {}", channel) : "");
            const Clip source = source_of(dry, channel, wet.channels());
            std::optional<Shortfall> found = examine_delay(source, wet.channel(channel), bounds, what,
                                                           delay_ ? "" : ", as the graph declares");
            if (const std::optional<FrameCount> end = early_end(source, wet.channel(channel), end_of_all)) {
                found = {fmt::format("{} cannot be measured from frame {} on, since this tap is silent there",
                                     what, end->count()),
                         end->count()};
            }
            if (found && end_of_all > 0 && is_silent(wet.channel(channel))) {
                found->words += "; if that is meant, pick another with 'channel'";
            }
            if (found) {
                return found;
            }
        }
        return std::nullopt;
    }

    PlacedName earlier_;
    /// None stands for the delay that the graph declares.
    std::optional<Bounds<Duration>> delay_;
};

} // namespace

ExpectationKind latency_expectation() {
    const auto tap_key = [](const char* name, const char* help) {
        return key_of({.name = name, .kind = FieldKind::text, .help = help, .required = true});
    };
    const Key frames{.name = "frames",
                     .help = "The delay, as a time or as bounds, or `declared` for the sum of the nodes' "
                             "latencies on the slowest path between the taps",
                     .shape = one_of({bounds_shape(scalar(FieldKind::time)), words({"declared"})}),
                     .required = true,
                     .takes = "a time, or `declared`"};
    return {.key = {.name = "latency",
                    .help = "In each channel, the delay that best aligns the two taps equals `frames`, "
                            "within half a frame. Frames are counted at the second tap's sample rate",
                    .shape = map_of({tap_key("from", "The earlier tap"), tap_key("to", "The later tap")})},
            .example = "{latency: {from: dry, to: wet}, frames: 64}",
            .form = EntryForm::own,
            .keys_before = TapWindow::keys(),
            .keys_after = {frames},
            .read = construct<LatencyExpectation>};
}

} // namespace tapline::harness
