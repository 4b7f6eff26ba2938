#include "analysis/loudness.hpp"
#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

namespace tapline::harness {
namespace {

class TruePeakExpectation final : public TapExpectation {
public:
    explicit TruePeakExpectation(ExpectationReader& reader)
        : TapExpectation(reader), bounds_(read_level_bounds(reader)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        return out_of_bounds("the true peak", measure_true_peak(clip(render)), bounds_, spell_level);
    }

    Bounds<double> bounds_;
};

} // namespace

ExpectationKind true_peak_expectation() {
    return {.key = level_key("true_peak", "The highest level in any channel, including peaks between the "
                                          "samples. A single value must match within 0.1 dB"),
            .example = "{tap: wet, true_peak: {max: -1dB}}",
            .read = construct<TruePeakExpectation>};
}

} // namespace tapline::harness
