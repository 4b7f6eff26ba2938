#include "expect/signal/phase_limits.hpp"

#include "expect/signal/tone_stretches.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace tapline::harness {
namespace {

constexpr std::array degree_units{"degrees", "deg", "°"};

struct DelayUnit {
    const char* name;
    double frames;
    double seconds;
};

/// The first is that of a bare number.
constexpr std::array delay_units{DelayUnit{"frames", 1, 0}, DelayUnit{"s", 0, 1}, DelayUnit{"ms", 0, 1e-3},
                                 DelayUnit{"us", 0, 1e-6}};

/// The node's number, if it is bare or in this unit.
std::optional<double> number_in(const YamlNode& node, const char* unit) {
    try {
        return std::get<double>(checked_value({.unit = unit}, node.text));
    } catch (const Error&) {
        return std::nullopt;
    }
}

std::optional<double> read_degrees(const YamlNode& node, const SectionReader& band) {
    for (const char* unit : degree_units) {
        if (const std::optional<double> degrees = number_in(node, unit)) {
            return degrees;
        }
    }
    band.diagnostics().error(node.place, "'phase' takes degrees; write them as in -90 or -90deg");
    return std::nullopt;
}

Bounds<double> read_phase_bounds(const SectionReader& band) {
    const YamlNode& node = *band.find("phase");
    const auto [min, max] = written_bounds(node, "phase", band.shape_of("phase"), band.diagnostics());
    const std::optional<double> least = min ? read_degrees(**min, band) : -180;
    const std::optional<double> most = max ? read_degrees(**max, band) : 180;
    if (!least || !most) {
        return {};
    }
    if (!node.is(YamlNode::Kind::map)) {
        return {*least - 1, *most + 1};
    }
    // From 170 to -170 is a short arc across 180. From 5 to -5 is more likely a slip than nearly a full turn.
    if (*least <= 180 && *most >= -180 && *least - *most > 180) {
        return {least, *most + 360};
    }
    if (*least > *most) {
        band.diagnostics().error(node.place,
                                 "'min' is above 'max'; give both, with the lower phase as 'min'");
    }
    return {least, most};
}

std::optional<PhaseLimits::Delay> read_delay(const YamlNode& node, const SectionReader& band) {
    for (const DelayUnit& unit : delay_units) {
        if (const std::optional<double> count = number_in(node, unit.name)) {
            return PhaseLimits::Delay{.frames = *count * unit.frames, .seconds = *count * unit.seconds};
        }
    }
    const std::optional<Value> value =
        read_scalar(node, "group_delay", band.shape_of("group_delay"), band.diagnostics());
    if (!value) {
        return std::nullopt;
    }
    const Duration time = std::get<Duration>(*value);
    if (time.in_beats() || time.denominator() == 0) {
        return PhaseLimits::Delay{.time = time};
    }
    return PhaseLimits::Delay{.seconds = static_cast<double>(time.numerator()) /
                                         static_cast<double>(time.denominator())};
}

Shortfall obstacle_at(const PhasePoint& point) {
    const auto because = [&](std::string_view reason) {
        return Shortfall{.words = fmt::format("the phase cannot be measured at {}, where {}",
                                              spell_pitch(point.hertz), reason),
                         .is_unchecked = true};
    };
    switch (point.obstacle) {
    case PhasePoint::Obstacle::too_short:
        return because("the window is too short; set a 'duration' in which the sound rings out");
    case PhasePoint::Obstacle::no_input:
        return because("the input has nothing that comes out within the window; use an impulse, a sweep or "
                       "noise, and a 'duration' in which it rings out");
    case PhasePoint::Obstacle::no_output:
        return because("the output has nothing; keep the band to what passes");
    default:
        return because(
            "the output is no steady filtering of the input; it may be noisy or distorted there, or "
            "ring too long for the window");
    }
}

/// Holds a figure to its bounds, to a hundredth, so that one which lies exactly on a bound passes.
std::optional<Shortfall> figure_out_of_bounds(std::string_view name, double hertz, double value, double doubt,
                                              const Bounds<double>& bounds,
                                              const std::function<std::string(double)>& spell) {
    // It is negative within the bounds.
    const double miss =
        std::max(bounds.min.value_or(-INFINITY) - value, value - bounds.max.value_or(INFINITY));
    if (miss + doubt <= 0.01) {
        return std::nullopt;
    }
    const std::string what = fmt::format("the {} at {}", name, spell_pitch(hertz));
    if (miss > doubt) {
        return out_of_bounds(what, value, bounds, spell);
    }
    return Shortfall{
        .words = fmt::format("{} is {}, give or take {}, which is too rough for its bounds; use a longer "
                             "sound that ends within the window, or wider bounds",
                             what, spell(value), spell(doubt)),
        .is_unchecked = true};
}

std::string spell_degrees(double degrees) {
    return fmt::format("{:.2f} degrees", degrees);
}

} // namespace

Key PhaseLimits::phase_key() {
    std::vector<Shape> spellings(degree_units.size());
    std::ranges::transform(degree_units, spellings.begin(),
                           [](const char* unit) { return scalar({.unit = unit}); });
    return {.name = "phase",
            .help = "The phase against the input, where a lag is negative. One value means within 1 degree",
            .shape = bounds_shape(one_of(std::move(spellings))),
            .takes = "degrees, or `{min, max}`"};
}

Key PhaseLimits::group_delay_key() {
    std::vector<Shape> spellings{scalar(FieldKind::time)};
    std::ranges::transform(delay_units, std::back_inserter(spellings),
                           [](const DelayUnit& unit) { return scalar({.unit = unit.name}); });
    return {.name = "group_delay",
            .help = "How late each frequency comes out. One value means within half a frame",
            .shape = bounds_shape(one_of(std::move(spellings))),
            .takes = "a time, which may be negative or hold a fraction of a frame, or `{min, max}`"};
}

PhaseLimits::PhaseLimits(const SectionReader& band)
    : is_given_(band.has("phase") || band.has("group_delay")),
      degrees_(band.has("phase") ? read_phase_bounds(band) : Bounds<double>{}),
      delay_place_(band.place_of("group_delay")) {
    if (const YamlNode* node = band.find("group_delay")) {
        const auto [min, max] =
            written_bounds(*node, "group_delay", band.shape_of("group_delay"), band.diagnostics());
        delay_ = {min ? read_delay(**min, band) : std::nullopt, max ? read_delay(**max, band) : std::nullopt};
        delay_margin_ = node->is(YamlNode::Kind::map) ? 0 : 0.5;
    }
}

Bounds<double> PhaseLimits::delay_frames(const TempoMap& tempo, SampleRate rate) const {
    const auto frames_of = [&](const std::optional<Delay>& delay, double margin) -> std::optional<double> {
        if (!delay) {
            return std::nullopt;
        }
        return delay->frames + (delay->seconds * rate.as_double()) +
               static_cast<double>(tempo.frames(delay->time, rate).count()) + margin;
    };
    return {frames_of(delay_.min, -delay_margin_), frames_of(delay_.max, delay_margin_)};
}

void PhaseLimits::check_delays(const Preparation& work, SampleRate rate) const {
    if (const auto [min, max] = delay_frames(work.prepared.scenario.tempo, rate); min && max && *min > *max) {
        work.diagnostics.error(delay_place_, "'min' is above 'max'; swap them");
    }
}

std::optional<Shortfall> PhaseLimits::examine(const PhaseMeter& meter, double from, double to,
                                              const TempoMap& tempo) const {
    for (std::size_t stretch = 0; is_given_ && stretch < meter.stretches(); ++stretch) {
        for (const PhaseMeter::Curve& curve : meter.measure(stretch, from, to)) {
            if (auto found = examine_curve(curve, meter.rate(), delay_frames(tempo, meter.rate()))) {
                return found;
            }
        }
    }
    return std::nullopt;
}

std::optional<Shortfall> PhaseLimits::examine_curve(const PhaseMeter::Curve& curve, SampleRate rate,
                                                    const Bounds<double>& delays) const {
    const auto spell_delay = [&](double frames) {
        return fmt::format("{:.2f} frames ({:.3f} ms)", frames, 1000 * frames / rate.as_double());
    };
    // The first phase is taken in the turn that is nearest to the bounds. Each later one follows on from the
    // last, so that a long delay cannot turn full circle unseen between two points.
    double degrees = (degrees_.min.value_or(0) + degrees_.max.value_or(0)) / 2;
    const PhasePoint* last = nullptr;
    for (const PhasePoint& point : curve) {
        if (point.obstacle != PhasePoint::Obstacle::none) {
            return obstacle_at(point);
        }
        if (last != nullptr) {
            degrees -= 360 * (point.hertz - last->hertz) / rate.as_double() * (point.delay + last->delay) / 2;
        }
        degrees += std::remainder(point.degrees - degrees, 360);
        last = &point;
        if (auto found = figure_out_of_bounds("phase", point.hertz, degrees, point.degrees_doubt, degrees_,
                                              spell_degrees)) {
            return found;
        }
        if (auto found = figure_out_of_bounds("group delay", point.hertz, point.delay, point.delay_doubt,
                                              delays, spell_delay)) {
            return found;
        }
    }
    return std::nullopt;
}

} // namespace tapline::harness
