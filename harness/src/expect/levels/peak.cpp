#include "analysis/measures.hpp"
#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

namespace tapline::harness {
namespace {

class PeakExpectation final : public TapExpectation {
public:
    explicit PeakExpectation(ExpectationReader& reader)
        : TapExpectation(reader), bounds_(read_level_bounds(reader)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        const Clip audio = clip(render);
        const Levels levels = measure_levels(audio);
        std::optional<Shortfall> found = out_of_bounds("the peak", levels.peak, bounds_, spell_level);
        if (found) {
            found->frame = (audio.start() + levels.peak_frame).count();
        }
        return found;
    }

    Bounds<double> bounds_;
};

} // namespace

ExpectationKind peak_expectation() {
    return {.key = level_key(
                "peak",
                "The level of the largest sample in any channel. A single value must match within 0.1 dB"),
            .example = "{tap: wet, peak: {max: -1dB}}",
            .read = construct<PeakExpectation>};
}

} // namespace tapline::harness
