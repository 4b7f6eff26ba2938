#include "analysis/loudness.hpp"

#include "expect/kinds.hpp"
#include "expect/levels/metered_expectation.hpp"

namespace tapline::harness {
namespace {

class LoudnessExpectation final : public MeteredExpectation {
public:
    explicit LoudnessExpectation(const ExpectationReader& reader)
        : MeteredExpectation(reader, "loudness", momentary_span) {}

private:
    std::optional<Shortfall> examine(const Clip& audio, ChannelLayout layout) const override {
        return out_of_range(measure_loudness(audio, layout), "LUFS");
    }
};

} // namespace

ExpectationKind loudness_expectation() {
    return {.key =
                bounds_key({.name = "loudness",
                            .help = "The integrated loudness of all the channels together, in LUFS, as ITU-R "
                                    "BS.1770 defines it. It needs at least 400 ms of audio, and counts only "
                                    "whole steps of 100 ms. A single value must match within 0.1 LU",
                            .unit = "LUFS"}),
            .example = "{tap: wet, loudness: -23}",
            .read = construct<LoudnessExpectation>};
}

} // namespace tapline::harness
