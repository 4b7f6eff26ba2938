#include "expect/levels/metered_expectation.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

/// The layout as the tap's bus, or the engine, states it. `TapPlan::layout` will not do: it is unset for a
/// device's taps, and does not tell five channels that are stated to be discrete from five with no layout.
ChannelLayout stated_layout(const PreparedScenario& prepared, const std::string& tap) {
    const TapPlan& plan = *prepared.find_tap(tap);
    return plan.source == TapTarget::bus ? plan.bus.node->output_format(plan.bus.index).layout
                                         : prepared.format.layout;
}

} // namespace

MeteredExpectation::MeteredExpectation(const ExpectationReader& reader, const char* name,
                                       std::chrono::milliseconds shortest)
    : TapExpectation(reader), name_(name), shortest_(shortest), bounds_(read_bounds_around(reader, 0, 0.1)) {}

std::optional<Shortfall> MeteredExpectation::out_of_range(double reading, std::string_view unit) const {
    return out_of_bounds(fmt::format("the {}", name_), reading, bounds_,
                         [&](double value) { return fmt::format("{:.2f} {}", value, unit); });
}

std::optional<Shortfall> MeteredExpectation::shortfall(const Rendered& render) const {
    const Clip audio = clip(render);
    const std::int64_t milliseconds = shortest_.count();
    if (audio.frames() < audio.rate().hz() * milliseconds / 1000) {
        const std::string length = milliseconds < 1000 ? fmt::format("{} ms", milliseconds)
                                                       : fmt::format("{} s", milliseconds / 1000);
        return Shortfall{.words = fmt::format("{} cannot be measured in under {}", name_, length),
                         .is_unchecked = true};
    }
    // The weighting has a shelf at 1682 Hz, and is unstable unless that lies below half the rate.
    if (audio.rate().hz() < 3400) {
        return Shortfall{.words = fmt::format("{} cannot be measured at a rate under 3400 Hz", name_),
                         .is_unchecked = true};
    }
    return examine(audio, stated_layout(render.prepared, tap()));
}

} // namespace tapline::harness
