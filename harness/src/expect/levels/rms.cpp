#include "analysis/measures.hpp"
#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

namespace tapline::harness {
namespace {

class RmsExpectation final : public TapExpectation {
public:
    explicit RmsExpectation(ExpectationReader& reader)
        : TapExpectation(reader), bounds_(read_level_bounds(reader)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        return out_of_bounds("the RMS level", measure_levels(clip(render)).rms, bounds_, spell_level);
    }

    Bounds<double> bounds_;
};

} // namespace

ExpectationKind rms_expectation() {
    return {.key = level_key(
                "rms", "The RMS level of all the channels together. A single value must match within 0.1 dB"),
            .example = "{tap: wet, rms: -18dB}",
            .read = construct<RmsExpectation>};
}

} // namespace tapline::harness
