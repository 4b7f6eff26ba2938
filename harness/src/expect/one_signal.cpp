// The expectations that measure one tap's audio.

#include "analysis/loudness.hpp"
#include "analysis/measures.hpp"
#include "expect/expect.hpp"

#include <fmt/core.h>

#include <cmath>

namespace tapline::harness {
namespace {

using Measure = Expectation::Kind;

constexpr FrameCount longest_tone = 65'536;
constexpr FrameCount shortest_tone = 2048;

std::string spell_hertz(double hertz) {
    return fmt::format("{:.3f} Hz", hertz);
}

/// The strongest sine of a long stretch says nothing of a short one in which the pitch is wrong. A short
/// stretch is measured less finely, so its tone has to be off by more than one period over its length.
std::optional<Shortfall> examine_moments(const Bounds<double>& bounds, const Clip& channel) {
    constexpr double most_impurity = 0.5;
    // What is left once a tone has ended, such as hum, is not that tone.
    const double faintest = measure_levels(channel).rms / 100;
    for (const Clip& moment : channel.split(shortest_tone)) {
        const std::optional<Tone> tone = measure_tone(moment);
        const double resolution = channel.rate().as_double() / static_cast<double>(moment.frames().count());
        if (tone && tone->thd_n < most_impurity && measure_levels(moment).rms > faintest &&
            (tone->hertz < bounds.min.value_or(0) - resolution ||
             tone->hertz > bounds.max.value_or(INFINITY) + resolution)) {
            Shortfall shortfall = out_of_bounds("the frequency", tone->hertz, bounds, spell_hertz).value();
            shortfall.frame = moment.start().count();
            shortfall.words += fmt::format(", from frame {} on", *shortfall.frame);
            return shortfall;
        }
    }
    return std::nullopt;
}

std::optional<Shortfall> examine_tone(const Expectation& expectation, const Clip& channel) {
    for (const Clip& part : channel.split(longest_tone)) {
        const std::optional<Tone> tone = measure_tone(part);
        std::optional<Shortfall> shortfall = Shortfall{"it has no steady tone to measure"};
        if (tone && expectation.kind == Measure::frequency) {
            shortfall = out_of_bounds("the frequency", tone->hertz, expectation.bounds, spell_hertz);
        } else if (tone) {
            shortfall = out_of_bounds("THD+N", tone->thd_n, expectation.bounds, spell_level);
        }
        if (shortfall) {
            shortfall->frame = part.start().count();
            shortfall->words +=
                part.frames() == channel.frames() ? "" : fmt::format(", from frame {} on", *shortfall->frame);
            return shortfall;
        }
    }
    return expectation.kind == Measure::frequency ? examine_moments(expectation.bounds, channel)
                                                  : std::nullopt;
}

std::optional<Shortfall> examine_channel(const Expectation& expectation, const Clip& channel) {
    if (expectation.kind == Measure::dc) {
        const double mean = measure_levels(channel).mean;
        // With no lower bound, it is the size that counts.
        return out_of_bounds("the DC offset", expectation.bounds.min ? mean : std::abs(mean),
                             expectation.bounds, [](double level) { return fmt::format("{:.4g}", level); });
    }
    if (expectation.kind != Measure::clicks) {
        return examine_tone(expectation, channel);
    }
    const std::optional<FrameCount> click = find_click(channel, expectation.level.value_or(0.003));
    if (!click) {
        return std::nullopt;
    }
    const std::int64_t frame = (channel.start() + *click).count();
    return Shortfall{fmt::format("there is a click at frame {}", frame), frame};
}

std::optional<Shortfall> examine_each_channel(const Expectation& expectation, const Clip& clip) {
    for (std::size_t channel = 0; channel < clip.channels(); ++channel) {
        if (std::optional<Shortfall> shortfall = examine_channel(expectation, clip.channel(channel))) {
            shortfall->words += clip.channels() > 1 ? fmt::format(", in channel {}", channel) : "";
            return shortfall;
        }
    }
    return std::nullopt;
}

std::optional<Shortfall> examine_silence(const Expectation& expectation, const Clip& clip) {
    const std::optional<FrameCount> sound = measure_onset(clip, expectation.level.value_or(0));
    if (sound.has_value() != expectation.wanted) {
        return std::nullopt;
    }
    if (!sound) {
        return Shortfall{"it is silent, and should not be"};
    }
    const std::int64_t frame = (clip.start() + *sound).count();
    return Shortfall{fmt::format("it should be silent, and sounds from frame {}, at up to {}", frame,
                                 spell_level(measure_levels(clip).peak)),
                     frame};
}

} // namespace

std::optional<Shortfall> examine_signal(const Expectation& expectation, const Rendered& render) {
    const Clip clip = render.clip(expectation, expectation.subject.text);
    const Bounds<double>& bounds = expectation.bounds;
    switch (expectation.kind) {
    case Measure::peak: {
        const Levels levels = measure_levels(clip);
        std::optional<Shortfall> shortfall = out_of_bounds("the peak", levels.peak, bounds, spell_level);
        return shortfall
                   ? std::optional{Shortfall{shortfall->words, (clip.start() + levels.peak_frame).count()}}
                   : std::nullopt;
    }
    case Measure::rms: return out_of_bounds("the RMS level", measure_levels(clip).rms, bounds, spell_level);
    case Measure::true_peak:
        return out_of_bounds("the true peak", measure_true_peak(clip), bounds, spell_level);
    case Measure::loudness:
        if (clip.frames() < clip.rate().hz() * 2 / 5) {
            return Shortfall{.words = "loudness cannot be measured in under 400 ms", .is_unchecked = true};
        }
        return out_of_bounds("the loudness",
                             measure_loudness(clip, render.layout_of(expectation.subject.text)), bounds,
                             [](double lufs) { return fmt::format("{:.2f} LUFS", lufs); });
    case Measure::silent: return examine_silence(expectation, clip);
    case Measure::onset:
        if (const std::optional<FrameCount> onset = measure_onset(clip, expectation.level.value_or(0.001))) {
            return out_of_bounds("the onset", static_cast<double>((clip.start() + *onset).count()),
                                 in_frames(expectation.times, render.prepared, clip.rate()),
                                 [](double frame) { return fmt::format("frame {}", frame); });
        }
        return Shortfall{"it has no onset: it stays at or below " +
                         spell_level(expectation.level.value_or(0.001))};
    default: break;
    }
    if (expectation.kind == Measure::clicks && !can_find_clicks(clip)) {
        return Shortfall{.words = "clicks cannot be found in under 32 frames", .is_unchecked = true};
    }
    std::optional<Shortfall> shortfall = examine_each_channel(expectation, clip);
    if (expectation.kind == Measure::clicks && expectation.wanted) {
        return shortfall ? std::nullopt : std::optional{Shortfall{"it has no click, and should have"}};
    }
    return shortfall;
}

} // namespace tapline::harness
