#include "analysis/loudness.hpp"
#include "expect/kinds.hpp"
#include "expect/levels/metered_expectation.hpp"

namespace tapline::harness {
namespace {

/// A window of one short-term span has a single reading, and so a range of 0 whatever it holds.
constexpr std::chrono::milliseconds shortest_with_a_range = short_term_span + std::chrono::seconds{1};

class LoudnessRangeExpectation final : public MeteredExpectation {
public:
    explicit LoudnessRangeExpectation(ExpectationReader& reader)
        : MeteredExpectation(reader, "loudness range", shortest_with_a_range) {
        reader.cannot_fail = admits_any_size(bounds());
    }

private:
    std::optional<Shortfall> examine(const Clip& audio, ChannelLayout layout) const override {
        const std::optional<double> range = measure_loudness_range(audio, layout);
        return range ? out_of_range(*range, "LU")
                     : Shortfall{"it has no loudness range, since it stays below -70 LUFS"};
    }
};

} // namespace

ExpectationKind loudness_range_expectation() {
    return {.key = bounds_key(
                {.name = "loudness_range",
                 .help = "How much the short-term loudness varies, in LU, as EBU Tech 3342 defines it. It "
                         "needs at least 4 s of audio. A single value must match within 0.1 LU",
                 .range = {.minimum = 0},
                 .unit = "LU"}),
            .example = "{tap: wet, loudness_range: {max: 12}}",
            .read = construct<LoudnessRangeExpectation>};
}

} // namespace tapline::harness
