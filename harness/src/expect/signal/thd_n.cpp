#include "expect/kinds.hpp"
#include "expect/signal/distortion_bounds.hpp"
#include "expect/signal/steady_tone.hpp"
#include "expect/tap_expectation.hpp"

namespace tapline::harness {
namespace {

class ThdNExpectation final : public TapExpectation {
public:
    explicit ThdNExpectation(ExpectationReader& reader)
        : TapExpectation(reader), bounds_(read_distortion_bounds(reader)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        return first_shortfall_by_channel(clip(render), [&](const Clip& channel) {
            return examine_steady_tone(channel, [&](const Tone& tone) {
                return out_of_bounds("THD+N", tone.thd_n, bounds_, spell_level);
            });
        });
    }

    Bounds<double> bounds_;
};

} // namespace

ExpectationKind thd_n_expectation() {
    return {.key = {.name = "thd_n",
                    .help = "Total harmonic distortion plus noise: everything other than the strongest sine "
                            "and DC, relative to the whole signal. Write it as a level or in `%`. A single "
                            "value is an upper limit",
                    .shape = distortion_shape()},
            .example = "{tap: wet, thd_n: -90dB}",
            .how_to_tighten = how_to_tighten_distortion,
            .read = construct<ThdNExpectation>};
}

} // namespace tapline::harness
