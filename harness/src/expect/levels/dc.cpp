#include "analysis/measures.hpp"
#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tapline::harness {
namespace {

class DcExpectation final : public TapExpectation {
public:
    explicit DcExpectation(const ExpectationReader& reader)
        : TapExpectation(reader), bounds_(read_bounds_around(reader, tenth_of_a_decibel, 1e-4)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        return first_shortfall_by_channel(clip(render), [&](const Clip& channel) {
            const double offset = measure_levels(channel).mean;
            // Without a lower bound, a large negative offset would pass, so its size is checked instead.
            return out_of_bounds("the DC offset", bounds_.min ? offset : std::abs(offset), bounds_,
                                 [](double level) { return fmt::format("{:.4g}", level); });
        });
    }

    Bounds<double> bounds_;
};

} // namespace

ExpectationKind dc_expectation() {
    return {
        .key = bounds_key(
            {.name = "dc",
             .kind = FieldKind::level,
             .help = "The mean of each channel (its DC offset). If you give only `max`, the absolute value "
                     "of the mean is checked. A single value must match within 1%, or within 0.0001"}),
        .example = "{tap: wet, dc: {max: 0.001}}",
        .read = construct<DcExpectation>};
}

} // namespace tapline::harness
