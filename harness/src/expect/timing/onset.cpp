#include "analysis/measures.hpp"
#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

class OnsetExpectation final : public TapExpectation {
public:
    explicit OnsetExpectation(const ExpectationReader& reader)
        : TapExpectation(reader),
          time_(read_time_bounds(reader.value(), reader.key.name, reader.key.shape, reader.diagnostics())),
          level_(reader.threshold.value_or(0.001)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        const Clip audio = clip(render);
        const std::optional<FrameCount> onset = measure_onset(audio, level_);
        if (!onset) {
            return Shortfall{"it has no onset: it stays at or below " + spell_level(level_)};
        }
        return out_of_bounds("the onset", static_cast<double>((audio.start() + *onset).count()),
                             in_frames(time_, render.prepared, audio.rate()),
                             [](double frame) { return fmt::format("frame {}", frame); });
    }

    Bounds<Duration> time_;
    double level_;
};

} // namespace

ExpectationKind onset_expectation() {
    return {.key = bounds_key({.name = "onset",
                               .kind = FieldKind::time,
                               .help = "The time of the first sample that exceeds -60 dB, or the level "
                                       "`above` if you set it. A single value must match exactly"}),
            .example = "{tap: wet, onset: {max: 10ms}}",
            .threshold = Threshold::above,
            .read = construct<OnsetExpectation>};
}

} // namespace tapline::harness
