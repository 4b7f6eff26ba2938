#include "expect/kinds.hpp"
#include "expect/signal/distortion_bounds.hpp"
#include "expect/signal/tone_stretches.hpp"
#include "expect/signal/upstream.hpp"
#include "expect/tap_expectation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

double distance_from_harmonic(double hertz, double pitch) {
    return std::abs(std::remainder(hertz, pitch));
}

/// Two measured frequencies that are closer than this are taken for the same.
constexpr double same_pitch = 0.5;

bool is_alias_of(double hertz, double pitch, SampleRate rate) {
    for (int harmonic = 1; harmonic <= 8; ++harmonic) {
        if (std::abs(folded(harmonic * pitch, rate) - hertz) < same_pitch) {
            return harmonic * pitch > rate.as_double() / 2;
        }
    }
    return false;
}

/// How far the first aliases of a tone's harmonics lie from the harmonics themselves.
double alias_offset(double pitch, SampleRate rate) {
    return distance_from_harmonic(rate.as_double(), pitch);
}

/// Says why the aliases that arise at a rate cannot be told from a tone's harmonics, and what to change.
Shortfall hidden_aliases(double pitch, SampleRate rate) {
    // The aliases of this pitch fall well between its harmonics.
    const double better = rate.as_double() / (std::round(rate.as_double() / pitch) + 0.382);
    const double offset = alias_offset(pitch, rate);
    const bool would_length_help = offset >= 1;
    const std::string longer =
        would_length_help ? fmt::format("give it {}, or ", spell_length_to_resolve(offset)) : "";
    return {.words =
                fmt::format("at a rate of {} Hz, the aliases of {} fall {} its harmonics, so they cannot be "
                            "measured; {}use a tone such as {}",
                            rate.hz(), spell_pitch(pitch), would_length_help ? "close to" : "on", longer,
                            spell_pitch(better)),
            .is_unchecked = true};
}

/// The frequencies that are neither DC nor a harmonic below half the rate.
ToneSpectrum::Filter between_harmonics(const ToneSpectrum& spectrum, double pitch, SampleRate rate) {
    const double last_harmonic = std::floor(rate.as_double() / 2 / pitch) * pitch;
    return [=, spread = spectrum.spread()](double hertz) {
        return hertz > last_harmonic + spread || distance_from_harmonic(hertz, pitch) > spread;
    };
}

std::string strongest_stray(const ToneSpectrum& spectrum, const Sine& tone,
                            const ToneSpectrum::Filter& rest) {
    const std::optional<Sine> worst = spectrum.strongest(rest);
    if (!worst) {
        return fmt::format("; no one sine stands out beside the tone of {}, so that is noise, a crowd of "
                           "aliases or an unsteady tone",
                           spell_pitch(tone.hertz));
    }
    return fmt::format("; the strongest stray sine beside the tone of {} is {} at {}",
                       spell_pitch(tone.hertz), spell_level(worst->amplitude / tone.amplitude),
                       spell_pitch(worst->hertz));
}

/// Advice for a tone that may be the harmonic of a weaker one. That one could as well be an alias, so only
/// the user can say.
std::string lower_fundamental(const ToneSpectrum& spectrum, const Sine& tone) {
    for (int harmonic = 8; harmonic >= 2; --harmonic) {
        const std::optional<Sine> lower = spectrum.near(tone.hertz / harmonic, same_pitch);
        if (lower && std::abs((lower->hertz * harmonic) - tone.hertz) < same_pitch) {
            return fmt::format("; if {} is the fundamental, state it as 'tone'", spell_pitch(lower->hertz));
        }
    }
    return {};
}

class AliasingExpectation final : public TapExpectation {
public:
    explicit AliasingExpectation(ExpectationReader& reader)
        : TapExpectation(reader), bounds_(read_distortion_bounds(reader)) {
        if (const std::optional<SectionReader> options = distortion_options(reader)) {
            pitch_ = options->get<double>("tone");
            if (options->has("from")) {
                input_ = read_placed_name(*options, "from");
            }
        }
    }

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        const Upstream upstream = upstream_of(render.prepared, tap());
        std::size_t index = 0;
        return first_shortfall_by_channel(clip(render), [&](const Clip& channel) {
            if (!input_) {
                return examine_alone(channel, upstream);
            }
            const Clip dry = clip_of(render, input_->text);
            return examine_against(channel, dry.channel(std::min(index++, dry.channels() - 1)), upstream);
        });
    }

    /// The stated tone, or else the strongest sine if it has a tenth of the power.
    std::optional<Sine> tone_in(const ToneSpectrum& spectrum) const {
        if (pitch_) {
            return spectrum.near(*pitch_);
        }
        const std::optional<Sine> sine = spectrum.strongest();
        return sine && 10 * std::pow(sine->amplitude, 2) >= std::pow(spectrum.amplitude_of(), 2)
                   ? sine
                   : std::nullopt;
    }

    std::string no_tone() const {
        return fmt::format("no steady tone{} to measure aliasing by",
                           pitch_ ? " at " + spell_pitch(*pitch_) : "");
    }

    std::optional<Shortfall> examine_alone(const Clip& channel, const Upstream& upstream) const {
        const ToneSpectrum survey = survey_of(channel);
        const std::optional<Sine> tone = tone_in(survey);
        // The strongest sine need not be the tone. The sources can tell, unless the scenario has.
        for (const double source : pitch_ ? std::vector<double>{} : upstream.pitches) {
            const bool is_too_high = source >= channel.rate().as_double() / 2;
            if (tone ? is_alias_of(tone->hertz, source, channel.rate()) : is_too_high) {
                return aliased_source(source, is_too_high, tone);
            }
            const std::optional<Sine> fundamental = survey.near(source);
            if (tone && fundamental && distance_from_harmonic(tone->hertz, fundamental->hertz) < same_pitch) {
                return examine_tone(channel, fundamental->hertz, upstream);
            }
        }
        return tone ? examine_tone(channel, tone->hertz, upstream) : no_tone_in(channel);
    }

    static Shortfall aliased_source(double source, bool is_too_high, const std::optional<Sine>& strongest) {
        if (is_too_high) {
            return {.words = fmt::format(
                        "the source's {} is above half this tap's rate, so only its alias is "
                        "left; name a tap that has the tone, as in 'aliasing: {{from: dry, max: -90dB}}'",
                        spell_pitch(source)),
                    .is_unchecked = true};
        }
        return {fmt::format("its strongest sine, at {}, is an alias of a harmonic of the source's {}",
                            spell_pitch(strongest.value().hertz), spell_pitch(source))};
    }

    Shortfall no_tone_in(const Clip& channel) const {
        constexpr double lowest_pitch = 20;
        const double pitch = pitch_.value_or(lowest_pitch);
        const bool may_be_too_short = !can_resolve(channel, pitch / 2);
        return {.words = fmt::format("it has {}{}", no_tone(),
                                     may_be_too_short ? ", or the window is too short" : ""),
                .is_unchecked = may_be_too_short};
    }

    std::optional<Shortfall> examine_against(const Clip& channel, const Clip& dry,
                                             const Upstream& upstream) const {
        const ToneSpectrum survey = survey_of(dry);
        const std::optional<Sine> tone = tone_in(survey);
        if (!tone) {
            return Shortfall{.words = fmt::format("tap '{}' has {}", input_->text, no_tone()),
                             .is_unchecked = true};
        }
        const double nyquist = channel.rate().as_double() / 2;
        if (tone->hertz < nyquist - same_pitch) {
            return examine_tone(channel, tone->hertz, upstream);
        }
        // What is left of such a tone is DC or depends on its phase, and may well be nothing.
        const double clearance = distance_from_harmonic(tone->hertz, nyquist);
        if (!can_resolve(channel, clearance)) {
            return Shortfall{
                .words = fmt::format("{} is too close to a multiple of half the rate for its alias to "
                                     "be measured in this window; use another tone",
                                     spell_pitch(tone->hertz)),
                .is_unchecked = true};
        }
        return examine_tone_stretches(channel, clearance, [&](const ToneSpectrum& spectrum) {
            return examine_rest(spectrum, *tone, [&](double hertz) { return hertz > spectrum.spread(); });
        });
    }

    std::optional<Shortfall> examine_tone(const Clip& channel, double pitch, const Upstream& upstream) const {
        if (!can_resolve(channel, pitch / 2)) {
            return Shortfall{.words = fmt::format("the aliasing of {} cannot be measured in under {}",
                                                  spell_pitch(pitch), spell_length_to_resolve(pitch / 2)),
                             .is_unchecked = true};
        }
        // With so few samples in a period, a distorted tone can be sampled as a pure one.
        if (channel.rate().as_double() / pitch < 6.5 &&
            !can_resolve(channel, alias_offset(pitch, channel.rate()))) {
            return hidden_aliases(pitch, channel.rate());
        }
        const SampleRate worst_rate =
            std::ranges::min(upstream.rates, {}, [&](SampleRate rate) { return alias_offset(pitch, rate); });
        const double offset = alias_offset(pitch, worst_rate);
        const bool are_apart = can_resolve(channel, offset);
        // What lies close to a harmonic counts as part of it. This spacing keeps that to a tenth of the
        // spectrum.
        const double spacing = std::min(pitch / 13, are_apart ? offset : pitch);
        return examine_tone_stretches(
            channel, spacing, [&](const ToneSpectrum& spectrum) -> std::optional<Shortfall> {
                const std::optional<Sine> tone = spectrum.near(pitch);
                if (!tone) {
                    return Shortfall{fmt::format("it has no steady tone at {}", spell_pitch(pitch))};
                }
                const ToneSpectrum::Filter stray = between_harmonics(spectrum, tone->hertz, channel.rate());
                return are_apart ? examine_rest(spectrum, *tone, stray)
                                 : examine_mingled(spectrum, *tone, stray, worst_rate);
            });
    }

    /// Where any harmonic may be an alias, the aliasing is only known to lie between two figures.
    std::optional<Shortfall> examine_mingled(const ToneSpectrum& spectrum, const Sine& tone,
                                             const ToneSpectrum::Filter& surely_stray,
                                             SampleRate culprit) const {
        const auto maybe_stray = [&](double hertz) {
            return hertz > spectrum.spread() && std::abs(hertz - tone.hertz) > spectrum.spread();
        };
        std::optional<Shortfall> least = examine_rest(spectrum, tone, surely_stray);
        if (!least && !examine_rest(spectrum, tone, maybe_stray)) {
            return std::nullopt;
        }
        if (least && spectrum.amplitude_of(surely_stray) > bounds_.max.value_or(INFINITY) * tone.amplitude) {
            least->words += "; more may lie on the tone's harmonics";
            return least;
        }
        return hidden_aliases(tone.hertz, culprit);
    }

    /// Holds the frequencies of `rest` to the bounds, and says what they are if they fail.
    std::optional<Shortfall> examine_rest(const ToneSpectrum& spectrum, const Sine& tone,
                                          const ToneSpectrum::Filter& rest) const {
        std::optional<Shortfall> found =
            out_of_bounds("the aliasing", spectrum.amplitude_of(rest) / tone.amplitude, bounds_, spell_level);
        if (found) {
            found->words +=
                strongest_stray(spectrum, tone, rest) + (pitch_ ? "" : lower_fundamental(spectrum, tone));
        }
        return found;
    }

    const PlacedName* other_tap() const override { return input_ ? &*input_ : nullptr; }

    void check_taps(const Preparation& work) const override {
        const TapPlan* plan = work.prepared.find_tap(input_ ? input_->text : tap());
        if (plan != nullptr && pitch_ >= plan->format.rate.as_double() / 2) {
            work.diagnostics.error(place,
                                   fmt::format("tap '{}' cannot hold a tone above half its rate; name the "
                                               "tap before the converter with 'from', beside 'tone'",
                                               plan->spec.name));
        }
    }

    Bounds<double> bounds_;
    std::optional<double> pitch_;
    std::optional<PlacedName> input_;
};

} // namespace

ExpectationKind aliasing_expectation() {
    const Key tone = key_of({.name = "tone",
                             .kind = FieldKind::frequency,
                             .help = "The tone's fundamental; it is found, unless set",
                             .range = {.minimum = 0, .open = true}});
    const Key input = key_of({.name = "from",
                              .kind = FieldKind::text,
                              .help = "A tap that holds the tone as it went in, such as before a converter"});
    return {.key = {.name = "aliasing",
                    .help = "Everything other than a steady tone, its harmonics and DC, relative to the "
                            "tone. Write it as a level or in `%`. A single value is an upper limit",
                    .shape = distortion_shape({tone, input})},
            .example = "{tap: wet, aliasing: -80dB}",
            .how_to_tighten = how_to_tighten_distortion,
            .read = construct<AliasingExpectation>};
}

} // namespace tapline::harness
