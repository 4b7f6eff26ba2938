#include "expect/kinds.hpp"
#include "expect/signal/distortion_bounds.hpp"
#include "expect/signal/tone_stretches.hpp"
#include "expect/signal/upstream.hpp"
#include "expect/tap_expectation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace tapline::harness {
namespace {

struct TonePair {
    Sine low;
    Sine high;

    /// Whether the low tone is so far below that it modulates the high one, as in the SMPTE and DIN tests.
    bool is_far_apart() const { return high.hertz > 7 * low.hertz; }
    std::string spelt() const {
        return fmt::format("{} and {}", spell_pitch(low.hertz), spell_pitch(high.hertz));
    }
};

TonePair in_order(const Sine& a, const Sine& b) {
    return a.hertz < b.hertz ? TonePair{a, b} : TonePair{b, a};
}

/// The two strongest sines, if they are of like size and have half the power.
std::optional<TonePair> find_pair(const ToneSpectrum& spectrum) {
    const std::optional<Sine> first = spectrum.strongest();
    if (!first) {
        return std::nullopt;
    }
    // Heavy distortion can make a low harmonic of the louder tone stronger than the other tone.
    const std::optional<Sine> second = spectrum.strongest([&](double hertz) {
        return hertz > 7.5 * first->hertz ||
               std::abs(std::remainder(hertz, first->hertz)) > spectrum.spread();
    });
    const bool is_pair =
        second && second->amplitude > first->amplitude / 30 &&
        std::hypot(first->amplitude, second->amplitude) > spectrum.amplitude_of() / std::numbers::sqrt2;
    return is_pair ? std::optional{in_order(*first, *second)} : std::nullopt;
}

std::optional<TonePair> pair_near(const ToneSpectrum& spectrum, double one, double other) {
    // Each is looked for on its own side of the middle, since they may lie within 1% of each other.
    const double reach = std::abs(one - other) / 2;
    const std::optional<Sine> first = spectrum.near(one, reach);
    const std::optional<Sine> second = spectrum.near(other, reach);
    return first && second ? std::optional{in_order(*first, *second)} : std::nullopt;
}

/// The sine at `low` times the low tone's frequency plus `high` times the high one's.
struct Product {
    int low = 0;
    int high = 0;

    std::size_t order() const {
        return static_cast<std::size_t>(std::abs(low)) + static_cast<std::size_t>(std::abs(high));
    }
    double hertz(const TonePair& tones, SampleRate rate) const {
        return folded((low * tones.low.hertz) + (high * tones.high.hertz), rate);
    }
};

constexpr std::size_t highest_order = 5;
/// The products up to this order must be measurable. A higher one is left out if it is not.
constexpr std::size_t highest_needed_order = 3;

std::vector<Product> products_of(const TonePair& tones) {
    if (tones.is_far_apart()) {
        return {{-1, 1}, {1, 1}, {-2, 1}, {2, 1}, {-3, 1}, {3, 1}, {-4, 1}, {4, 1}};
    }
    return {{-1, 1}, {2, -1}, {-1, 2}, {-2, 2}, {3, -2}, {-2, 3}};
}

/// The distance from a product to the nearest thing that it could be confused with.
double clearance_of(const Product& product, const TonePair& tones, SampleRate rate) {
    std::vector<Product> others = products_of(tones);
    std::erase_if(others, [&](const Product& other) {
        return other.order() > product.order() || (other.low == product.low && other.high == product.high);
    });
    others.insert(others.end(), {{0, 0}, {1, 0}, {2, 0}, {3, 0}, {0, 1}, {0, 2}, {0, 3}});
    const double hertz = product.hertz(tones, rate);
    double least = rate.as_double() - (2 * hertz);
    for (const Product& other : others) {
        least = std::min(least, std::abs(other.hertz(tones, rate) - hertz));
    }
    return least;
}

/// The amplitudes of one order add up, as the two sidebands of a modulation do. The orders add up in power.
double intermodulation(const ToneSpectrum& spectrum, const TonePair& tones, std::span<const Product> products,
                       SampleRate rate) {
    std::array<double, highest_order + 1> by_order{};
    for (const Product& product : products) {
        by_order.at(product.order()) += spectrum.amplitude_at(product.hertz(tones, rate));
    }
    double power = 0;
    for (const double amplitude : by_order) {
        power += amplitude * amplitude;
    }
    return std::sqrt(power) / (tones.high.amplitude + (tones.is_far_apart() ? 0 : tones.low.amplitude));
}

Shortfall crowded_products(const TonePair& tones, double clearance) {
    const std::string words =
        clearance < 1
            ? fmt::format("the products of {} fall on the tones, their harmonics or each other; use "
                          "tones such as 60 Hz and 7 kHz, or 19 kHz and 20 kHz",
                          tones.spelt())
            : fmt::format("the intermodulation of {} cannot be measured in under {}", tones.spelt(),
                          spell_length_to_resolve(clearance));
    return {.words = words, .is_unchecked = true};
}

class ImdExpectation final : public TapExpectation {
public:
    explicit ImdExpectation(ExpectationReader& reader)
        : TapExpectation(reader), bounds_(read_distortion_bounds(reader)) {
        const std::optional<SectionReader> options = distortion_options(reader);
        if (!options || !options->has("tones")) {
            return;
        }
        const Shape& shape = *options->shape_of("tones").as_list().item;
        std::ranges::transform(
            options->items("tones"), std::back_inserter(pitches_.emplace()), [&](const YamlNode* item) {
                return std::get<double>(
                    read_scalar(*item, "tones", shape, reader.diagnostics()).value_or(0.0));
            });
    }

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        const std::vector<double> sources = upstream_of(render.prepared, tap()).pitches;
        return first_shortfall_by_channel(clip(render), [&](const Clip& channel) {
            const std::optional<TonePair> tones = pair_in(survey_of(channel), sources);
            return tones ? examine_pair(channel, *tones) : no_pair_in(channel);
        });
    }

    std::optional<TonePair> pair_in(const ToneSpectrum& survey, const std::vector<double>& sources) const {
        if (pitches_) {
            return pair_near(survey, pitches_->front(), pitches_->back());
        }
        const bool has_two_sources = sources.size() == 2 && sources.front() != sources.back();
        const std::optional<TonePair> tones =
            has_two_sources ? pair_near(survey, sources.front(), sources.back()) : std::nullopt;
        return tones ? tones : find_pair(survey);
    }

    Shortfall no_pair_in(const Clip& channel) const {
        constexpr double least_usual_spacing = 50;
        const bool may_be_too_short = !can_resolve(channel, least_usual_spacing);
        const std::string which = pitches_ ? "at " + in_order({pitches_->front()}, {pitches_->back()}).spelt()
                                           : "to measure intermodulation by";
        return {.words = fmt::format("it has no two steady tones {}{}", which,
                                     may_be_too_short ? ", or the window is too short" : ""),
                .is_unchecked = may_be_too_short};
    }

    std::optional<Shortfall> examine_pair(const Clip& channel, const TonePair& tones) const {
        std::vector<Product> products;
        double spacing = tones.high.hertz - tones.low.hertz;
        for (const Product& product : products_of(tones)) {
            const double clearance = clearance_of(product, tones, channel.rate());
            if (can_resolve(channel, clearance)) {
                products.push_back(product);
                spacing = std::min(spacing, clearance);
            } else if (product.order() <= highest_needed_order) {
                return crowded_products(tones, clearance);
            }
        }
        return examine_tone_stretches(
            channel, spacing, [&](const ToneSpectrum& spectrum) -> std::optional<Shortfall> {
                const std::optional<TonePair> now = pair_near(spectrum, tones.low.hertz, tones.high.hertz);
                if (!now) {
                    return Shortfall{"it has no two steady tones at " + tones.spelt()};
                }
                return out_of_bounds(fmt::format("the {} intermodulation of {}",
                                                 tones.is_far_apart() ? "SMPTE" : "twin-tone", tones.spelt()),
                                     intermodulation(spectrum, *now, products, channel.rate()), bounds_,
                                     spell_level);
            });
    }

    void check_taps(const Preparation& work) const override {
        const TapPlan* plan = work.prepared.find_tap(tap());
        if (!pitches_ || plan == nullptr) {
            return;
        }
        if (pitches_->size() != 2 || pitches_->front() == pitches_->back()) {
            work.diagnostics.error(place,
                                   "'tones' takes two different frequencies; write them as in [60Hz, 7kHz]");
        } else if (std::ranges::max(*pitches_) >= plan->format.rate.as_double() / 2) {
            work.diagnostics.error(place, "a tone is above half the sample rate; use a lower one");
        }
    }

    Bounds<double> bounds_;
    std::optional<std::vector<double>> pitches_;
};

} // namespace

ExpectationKind imd_expectation() {
    const Key tones{.name = "tones",
                    .help = "The frequencies of the two tones; they are found, unless set",
                    .shape = list_of(scalar(FieldKind::frequency, {.minimum = 0, .open = true}))};
    return {.key = {.name = "imd",
                    .help =
                        "The intermodulation distortion of two steady tones, measured by the SMPTE or the "
                        "twin-tone method. Write it as a level or in `%`. A single value is an upper limit",
                    .shape = distortion_shape({tones})},
            .example = "{tap: wet, imd: 0.1%}",
            .how_to_tighten = how_to_tighten_distortion,
            .read = construct<ImdExpectation>};
}

} // namespace tapline::harness
