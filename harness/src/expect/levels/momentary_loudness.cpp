#include "analysis/loudness.hpp"
#include "expect/kinds.hpp"
#include "expect/levels/metered_expectation.hpp"

namespace tapline::harness {
namespace {

class MomentaryLoudnessExpectation final : public MeteredExpectation {
public:
    explicit MomentaryLoudnessExpectation(const ExpectationReader& reader)
        : MeteredExpectation(reader, "greatest momentary loudness", momentary_span) {}

private:
    std::optional<Shortfall> examine(const Clip& audio, ChannelLayout layout) const override {
        return out_of_range(measure_greatest_loudness(audio, layout, momentary_span), "LUFS");
    }
};

} // namespace

ExpectationKind momentary_loudness_expectation() {
    return {.key = bounds_key({.name = "momentary_loudness",
                               .help = "The loudness of the loudest 400 ms in the window, in LUFS, as EBU "
                                       "Tech 3341 defines it. A single value must match within 0.1 LU",
                               .unit = "LUFS"}),
            .example = "{tap: wet, momentary_loudness: {max: -15}}",
            .read = construct<MomentaryLoudnessExpectation>};
}

} // namespace tapline::harness
