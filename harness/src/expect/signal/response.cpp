#include "analysis/measures.hpp"
#include "expect/kinds.hpp"
#include "expect/signal/phase_limits.hpp"
#include "expect/tap_expectation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tapline::harness {
namespace {

/// One band of a mask, in hertz, with linear limits on the gain.
struct MaskBand {
    double from = 0;
    double to = 0;
    Bounds<double> gain;
    PhaseLimits phase;

    bool limits_gain() const { return gain.min || gain.max; }
};

MaskBand read_band(const SectionReader& section) {
    const MaskBand band{.from = section.get<double>("from").value_or(0),
                        .to = section.get<double>("to").value_or(0),
                        .gain = {section.get<double>("min"), section.get<double>("max")},
                        .phase = PhaseLimits(section)};
    section.finish();
    if (band.from > band.to || (!section.has("min") && !section.has("max") && !band.phase.is_given())) {
        section.diagnostics().error(section.node().place,
                                    "this band checks nothing; put 'from' below 'to', and give it a 'min', a "
                                    "'max', a 'phase' or a 'group_delay'");
    }
    return band;
}

/// `dry` and `wet` are power spectra.
std::optional<Shortfall> examine_gain(const MaskBand& band, std::span<const double> dry,
                                      std::span<const double> wet, double bin_hertz) {
    const double least =
        std::accumulate(dry.begin(), dry.end(), 0.0) / static_cast<double>(dry.size()) * 1e-9;
    const auto bin_of = [&](double hertz) {
        return std::min(dry.size() - 1, static_cast<std::size_t>(std::lround(hertz / bin_hertz)));
    };
    for (std::size_t bin = bin_of(band.from); bin <= bin_of(band.to);) {
        // The power is averaged over about a 48th of an octave, so that noise can be the stimulus too.
        const std::size_t count = std::min(std::max<std::size_t>(bin / 70, 1), bin_of(band.to) + 1 - bin);
        const auto power = [&](std::span<const double> bins) {
            return std::accumulate(&bins[bin], &bins[bin] + count, 0.0);
        };
        const double hertz = (static_cast<double>(bin) + (static_cast<double>(count - 1) / 2)) * bin_hertz;
        if (power(dry) <= least * static_cast<double>(count)) {
            return Shortfall{
                .words = fmt::format("the response cannot be measured at {:.0f} Hz, where the input has "
                                     "nothing; use an impulse or noise",
                                     hertz),
                .is_unchecked = true};
        }
        if (auto shortfall = out_of_bounds(fmt::format("the response at {:.0f} Hz", hertz),
                                           std::sqrt(power(wet) / power(dry)), band.gain, spell_level)) {
            return shortfall;
        }
        bin += count;
    }
    return std::nullopt;
}

class ResponseExpectation final : public TapExpectation {
public:
    explicit ResponseExpectation(ExpectationReader& reader) : TapExpectation(reader) {
        const SectionReader section = reader.entry.section(reader.key.name, "'response'").value();
        input_ = read_placed_name(section, "from");
        for (const SectionReader& band : section.sections("mask", "a band of a mask")) {
            mask_.push_back(read_band(band));
            const MaskBand& added = mask_.back();
            reader.cannot_fail |=
                (added.limits_gain() && admits_any_size(added.gain)) || added.phase.cannot_fail();
        }
        if (section.has("mask") && mask_.empty()) {
            section.error("mask", "the mask is empty; add a band");
        }
        section.finish();
    }

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        Clip wet = clip(render);
        Clip dry = clip_of(render, input_.text);
        const FrameCount frames = std::min(wet.frames(), dry.frames());
        wet = wet.part(0, frames);
        dry = dry.part(0, frames);
        for (std::size_t channel = 0; channel < wet.channels(); ++channel) {
            const Clip input = dry.channel(std::min(channel, dry.channels() - 1));
            std::optional<Shortfall> found = examine_gains(input, wet.channel(channel));
            if (found = found ? found
                              : examine_phases(input, wet.channel(channel), render.prepared.scenario.tempo);
                found) {
                found->words += wet.channels() > 1 ? fmt::format(", in channel {}", channel) : "";
                return found;
            }
        }
        return std::nullopt;
    }

    std::optional<Shortfall> examine_gains(const Clip& dry, const Clip& wet) const {
        if (std::ranges::none_of(mask_, &MaskBand::limits_gain)) {
            return std::nullopt;
        }
        const auto [before, after] = power_spectra(dry, wet);
        const double bin_hertz = wet.rate().as_double() / 2 / static_cast<double>(before.size() - 1);
        for (const MaskBand& band : mask_) {
            if (auto found =
                    band.limits_gain() ? examine_gain(band, before, after, bin_hertz) : std::nullopt) {
                return found;
            }
        }
        return std::nullopt;
    }

    std::optional<Shortfall> examine_phases(const Clip& dry, const Clip& wet, const TempoMap& tempo) const {
        if (std::ranges::none_of(mask_, &PhaseLimits::is_given, &MaskBand::phase)) {
            return std::nullopt;
        }
        const PhaseMeter meter(dry, wet);
        for (const MaskBand& band : mask_) {
            if (auto found = band.phase.examine(meter, band.from, band.to, tempo)) {
                return found;
            }
        }
        return std::nullopt;
    }

    const PlacedName* other_tap() const override { return &input_; }

    void check_taps(const Preparation& work) const override {
        const TapPlan* wet = work.prepared.find_tap(tap());
        const TapPlan* dry = work.prepared.find_tap(input_.text);
        if (wet == nullptr) {
            return;
        }
        for (const MaskBand& band : mask_) {
            band.phase.check_delays(work, wet->format.rate);
        }
        const auto is_too_high = [&](const MaskBand& band) {
            return band.to > wet->format.rate.as_double() / 2;
        };
        if (dry != nullptr && dry->format.rate != wet->format.rate) {
            work.diagnostics.error(
                place, "a response is measured between taps of one rate; put a converter before one");
        } else if (std::ranges::any_of(mask_, is_too_high)) {
            work.diagnostics.error(place, "the mask goes past half the sample rate; end it there");
        }
    }

    PlacedName input_;
    std::vector<MaskBand> mask_;
};

} // namespace

ExpectationKind response_expectation() {
    const auto edge = [](const char* name, const char* help) {
        return key_of({.name = name,
                       .kind = FieldKind::frequency,
                       .help = help,
                       .required = true,
                       .range = {.minimum = 0}});
    };
    const auto limit = [](const char* name, const char* help) {
        return key_of({.name = name, .kind = FieldKind::level, .help = help, .range = {.minimum = 0}});
    };
    const Shape band =
        map_of({edge("from", "The band's lowest frequency"), edge("to", "Its highest frequency"),
                limit("min", "The least gain that passes"), limit("max", "The most gain that passes"),
                PhaseLimits::phase_key(), PhaseLimits::group_delay_key()});
    const Key input = key_of(
        {.name = "from", .kind = FieldKind::text, .help = "The tap that holds the input", .required = true});
    const Key mask{.name = "mask",
                   .help = "The bands, each with limits on the gain, the phase or the group delay",
                   .shape = not_empty(list_of(band)),
                   .required = true,
                   .takes = "a list such as `- {from: 20Hz, to: 1kHz, min: -1dB, max: 1dB}`"};
    return {.key = {.name = "response",
                    .help = "The tap's gain, `phase` and `group_delay`, relative to the tap named in `from`, "
                            "stay within the limits of each band of the mask",
                    .shape = map_of({input, mask})},
            .example = "{tap: wet, response: {from: dry, mask: [{from: 10kHz, to: 20kHz, max: -40dB}]}}",
            .read = construct<ResponseExpectation>};
}

} // namespace tapline::harness
