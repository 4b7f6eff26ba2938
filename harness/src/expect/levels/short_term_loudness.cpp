#include "analysis/loudness.hpp"
#include "expect/kinds.hpp"
#include "expect/levels/metered_expectation.hpp"

namespace tapline::harness {
namespace {

class ShortTermLoudnessExpectation final : public MeteredExpectation {
public:
    explicit ShortTermLoudnessExpectation(const ExpectationReader& reader)
        : MeteredExpectation(reader, "greatest short-term loudness", short_term_span) {}

private:
    std::optional<Shortfall> examine(const Clip& audio, ChannelLayout layout) const override {
        return out_of_range(measure_greatest_loudness(audio, layout, short_term_span), "LUFS");
    }
};

} // namespace

ExpectationKind short_term_loudness_expectation() {
    return {.key = bounds_key({.name = "short_term_loudness",
                               .help = "The loudness of the loudest 3 s in the window, in LUFS, as EBU Tech "
                                       "3341 defines it. A single value must match within 0.1 LU",
                               .unit = "LUFS"}),
            .example = "{tap: wet, short_term_loudness: {max: -18}}",
            .read = construct<ShortTermLoudnessExpectation>};
}

} // namespace tapline::harness
