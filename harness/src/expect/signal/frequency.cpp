#include "expect/kinds.hpp"
#include "expect/signal/steady_tone.hpp"
#include "expect/tap_expectation.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tapline::harness {
namespace {

std::string spell_hertz(double hertz) {
    return fmt::format("{:.3f} Hz", hertz);
}

/// Finds a brief wrong pitch, which the strongest sine of a long stretch would not show. A short
/// stretch is measured less finely, so its tone has to be off by more than one period over its length.
std::optional<Shortfall> examine_moments(const Bounds<double>& bounds, const Clip& channel) {
    constexpr FrameCount moment_frames = 2048;
    constexpr double most_impurity = 0.5;
    // Hum that remains after the tone has ended must not be taken for the tone.
    const double faintest = measure_levels(channel).rms / 100;
    for (const Clip& moment : channel.split(moment_frames)) {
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

class FrequencyExpectation final : public TapExpectation {
public:
    explicit FrequencyExpectation(const ExpectationReader& reader)
        : TapExpectation(reader), bounds_(read_bounds_around(reader, 1.001 - 1)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        return first_shortfall_by_channel(clip(render), [&](const Clip& channel) {
            const std::optional<Shortfall> overall = examine_steady_tone(channel, [&](const Tone& tone) {
                return out_of_bounds("the frequency", tone.hertz, bounds_, spell_hertz);
            });
            return overall ? overall : examine_moments(bounds_, channel);
        });
    }

    Bounds<double> bounds_;
};

} // namespace

ExpectationKind frequency_expectation() {
    return {
        .key = bounds_key(
            {.name = "frequency",
             .kind = FieldKind::frequency,
             .help =
                 "The frequency of the strongest sine in each channel. A single value must match within 0.1%",
             .range = {.minimum = 0}}),
        .example = "{tap: wet, frequency: 440}",
        .read = construct<FrequencyExpectation>};
}

} // namespace tapline::harness
