#include "analysis/loudness.hpp"

#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

#include <fmt/core.h>

namespace tapline::harness {
namespace {

/// The layout as the tap's bus, or the engine, states it. `TapPlan::layout` will not do: it is unset for a
/// device's taps, and does not tell five channels that are stated to be discrete from five with no layout.
ChannelLayout stated_layout(const PreparedScenario& prepared, const std::string& tap) {
    const TapPlan& plan = *prepared.find_tap(tap);
    return plan.source == TapTarget::bus ? plan.bus.node->output_format(plan.bus.index).layout
                                         : prepared.format.layout;
}

class LoudnessExpectation final : public TapExpectation {
public:
    explicit LoudnessExpectation(const ExpectationReader& reader)
        : TapExpectation(reader), bounds_(read_bounds_around(reader, 0, 0.1)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        const Clip audio = clip(render);
        if (audio.frames() < audio.rate().hz() * 2 / 5) {
            return Shortfall{.words = "loudness cannot be measured in under 400 ms", .is_unchecked = true};
        }
        return out_of_bounds("the loudness", measure_loudness(audio, stated_layout(render.prepared, tap())),
                             bounds_, [](double lufs) { return fmt::format("{:.2f} LUFS", lufs); });
    }

    Bounds<double> bounds_;
};

} // namespace

ExpectationKind loudness_expectation() {
    return {.key = bounds_key(
                {.name = "loudness",
                 .help = "The loudness of all the channels together, in LUFS, integrated by ITU-R BS.1770. "
                         "It needs 400 ms, and counts whole steps of 100 ms. One value means within 0.1 LU",
                 .unit = "LUFS"}),
            .example = "{tap: wet, loudness: -23}",
            .read = construct<LoudnessExpectation>};
}

} // namespace tapline::harness
