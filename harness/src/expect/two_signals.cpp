// The expectations that hold a tap against another, or against a file.

#include "analysis/latency.hpp"
#include "analysis/levels.hpp"
#include "analysis/measures.hpp"
#include "expect/expect.hpp"

#include <tapline/convert/converter.hpp>

#include <fmt/core.h>

#include <numeric>

namespace tapline {
namespace {

/// By value, so that the two zeros are equal. The frame counts from the clips' start.
std::optional<FrameCount> first_beyond(const Clip& reference, const Clip& actual, double level) {
    std::optional<FrameCount> first;
    actual.for_each_piece([&](ConstAudioView audio, FrameCount start) {
        const AudioBuffer wanted = reference.read(start, audio.frames());
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            const auto [place, other] =
                std::ranges::mismatch(audio.channel(channel), wanted.channel(channel),
                                      [&](double a, double b) { return std::abs(a - b) <= level; });
            if (place != audio.channel(channel).end()) {
                first = std::min(start + (place - audio.channel(channel).begin()),
                                 first.value_or(actual.frames()));
            }
        }
    });
    return first;
}

std::optional<Shortfall> examine_band(const MaskBand& band, std::span<const double> dry,
                                      std::span<const double> wet, double bin_hertz) {
    const double least =
        std::accumulate(dry.begin(), dry.end(), 0.0) / static_cast<double>(dry.size()) * 1e-9;
    const auto bin_of = [&](double hertz) {
        return std::min(dry.size() - 1, static_cast<std::size_t>(std::lround(hertz / bin_hertz)));
    };
    for (std::size_t bin = bin_of(band.from); bin <= bin_of(band.to);) {
        // About a 48th of an octave, so that noise can be the stimulus too.
        const std::size_t count = std::min(std::max<std::size_t>(bin / 70, 1), bin_of(band.to) + 1 - bin);
        const auto power = [&](std::span<const double> bins) {
            return std::accumulate(&bins[bin], &bins[bin] + count, 0.0);
        };
        const double hertz = (static_cast<double>(bin) + (static_cast<double>(count - 1) / 2)) * bin_hertz;
        if (power(dry) <= least * static_cast<double>(count)) {
            return Shortfall{fmt::format("the response cannot be measured at {:.0f} Hz, where the input has "
                                         "nothing; use an impulse or noise",
                                         hertz)};
        }
        if (auto shortfall = out_of_bounds(fmt::format("the response at {:.0f} Hz", hertz),
                                           std::sqrt(power(wet) / power(dry)), band.gain, spell_level)) {
            return shortfall;
        }
        bin += count;
    }
    return std::nullopt;
}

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

AudioBuffer at_rate(const Clip& clip, SampleRate rate) {
    if (clip.rate() == rate) {
        return clip.read();
    }
    const AudioBuffer source = clip.read();
    Converter converter(
        {.from = clip.rate(), .to = rate, .channels = clip.channels()},
        [&](SampleTime time, AudioView wanted) {
            const auto frames =
                std::clamp<FrameCount>(SampleTime{source.frames()} - time, 0, wanted.frames());
            copy(source.view().slice(std::min<FrameCount>(time.frame(), source.frames()), frames), wanted);
            return frames;
        });
    AudioBuffer converted(clip.channels(), rescale(clip.frames(), clip.rate(), rate, Rounding::up));
    converter.convert(converted.view());
    return converted;
}

} // namespace

std::optional<Shortfall> examine_equals(const Expectation& expectation, const Rendered& render) {
    const Clip actual = render.clip(expectation, expectation.subject.text);
    const bool is_file = !expectation.file.empty();
    const Clip reference =
        is_file ? render.window(expectation, Clip(render.rig.scenario.resolve(expectation.file)))
                : render.clip(expectation, expectation.other.text);
    const bool is_alike = reference.format() == actual.format() && reference.frames() == actual.frames();
    const std::optional<FrameCount> first =
        is_alike ? first_beyond(reference, actual, expectation.level.value_or(0)) : std::nullopt;
    if (is_alike && !first) {
        return std::nullopt;
    }
    Shortfall shortfall{.diagnosis = diagnose(reference, actual)};
    shortfall.words =
        fmt::format("it should equal {}'{}', and against that it is {}", is_file ? "" : "tap ",
                    is_file ? expectation.file : expectation.other.text, in_words(shortfall.diagnosis));
    if (first) {
        shortfall.frame = (actual.start() + *first).count();
        shortfall.words += fmt::format("; it first differs at frame {}", *shortfall.frame);
    }
    return shortfall;
}

std::optional<Shortfall> examine_response(const Expectation& expectation, const Rendered& render) {
    Clip wet = render.clip(expectation, expectation.subject.text);
    Clip dry = render.clip(expectation, expectation.other.text);
    const FrameCount frames = std::min(wet.frames(), dry.frames());
    wet = wet.part(0, frames);
    dry = dry.part(0, frames);
    for (std::size_t channel = 0; channel < wet.channels(); ++channel) {
        const std::vector<double> before = power_spectrum(dry.channel(std::min(channel, dry.channels() - 1)));
        const std::vector<double> after = power_spectrum(wet.channel(channel));
        for (const MaskBand& band : expectation.mask) {
            if (auto shortfall =
                    examine_band(band, before, after,
                                 wet.rate().as_double() / 2 / static_cast<double>(before.size() - 1))) {
                shortfall->words += wet.channels() > 1 ? fmt::format(", in channel {}", channel) : "";
                return shortfall;
            }
        }
    }
    return std::nullopt;
}

std::optional<Shortfall> examine_latency(const Expectation& expectation, const Rendered& render) {
    constexpr std::int64_t most_seconds = 20;
    const auto start_of = [&](const std::string& tap) {
        const Clip clip = render.clip(expectation, tap);
        return clip.part(0, std::min<FrameCount>(clip.frames(), clip.rate().hz() * most_seconds));
    };
    const Clip wet = start_of(expectation.subject.text);
    Bounds<double> bounds = in_frames(expectation.times, render.rig, wet.rate());
    const bool is_declared = !bounds.min && !bounds.max;
    if (is_declared) {
        const auto node_of = [&](const Expectation::Name& tap) -> const Node& {
            return *render.rig.find_tap(tap.text)->bus.node;
        };
        const std::optional<double> seconds =
            declared_latency(*render.rig.engine, node_of(expectation.other), node_of(expectation.subject));
        if (!seconds) {
            return Shortfall{
                fmt::format("tap '{}' does not lead to it, so no latency is declared between them",
                            expectation.other.text)};
        }
        bounds.min = bounds.max = *seconds * wet.rate().as_double();
    }
    const Clip dry = start_of(expectation.other.text);
    std::optional<Shortfall> shortfall =
        Shortfall{"the latency cannot be measured, since one of the two taps is silent"};
    for (std::size_t channel = 0; channel < wet.channels(); ++channel) {
        const std::optional<MeasuredLatency> found = measure_latency(
            at_rate(dry.channels() == wet.channels() ? dry.channel(channel) : dry, wet.rate()).view(),
            wet.channel(channel).read().view());
        if (!found) {
            continue;
        }
        const std::string what =
            fmt::format("the latency from tap '{}'{}", expectation.other.text,
                        wet.channels() > 1 ? fmt::format(" in channel {}", channel) : "");
        if (!found->is_distinct || found->confidence < 0.02) {
            return Shortfall{what +
                             " cannot be measured, since no one delay fits best; use an impulse or noise"};
        }
        const double measured = static_cast<double>(found->frames) + found->fraction;
        if (measured <= bounds.min.value_or(-INFINITY) - 0.5 ||
            measured >= bounds.max.value_or(INFINITY) + 0.5) {
            return Shortfall{out_of_bounds(what, measured, bounds, spell_frames).value().words +
                             (is_declared ? ", as the graph declares" : "")};
        }
        shortfall.reset();
    }
    return shortfall;
}

} // namespace tapline
