#include "analysis/measures.hpp"
#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

class SilentExpectation final : public TapExpectation {
public:
    explicit SilentExpectation(const ExpectationReader& reader)
        : TapExpectation(reader),
          wants_silence_(reader.entry.get<bool>(reader.key.name).value_or(true)),
          loudest_silence_(reader.threshold.value_or(0)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        const Clip audio = clip(render);
        const std::optional<FrameCount> sound = measure_onset(audio, loudest_silence_);
        if (sound.has_value() != wants_silence_) {
            return std::nullopt;
        }
        if (!sound) {
            return Shortfall{"it is silent, and should not be"};
        }
        const std::int64_t frame = (audio.start() + *sound).count();
        return Shortfall{fmt::format("it should be silent, and sounds from frame {}, at up to {}", frame,
                                     spell_level(measure_levels(audio).peak)),
                         frame};
    }

    bool wants_silence_;
    double loudest_silence_;
};

} // namespace

ExpectationKind silent_expectation() {
    return {.key = key_of({.name = "silent",
                           .kind = FieldKind::boolean,
                           .help = "With `true`, every sample must be 0, or no larger than `within`. With "
                                   "`false`, the audio must not be silent"}),
            .example = "{tap: wet, from: 1s, silent: true}",
            .threshold = Threshold::within,
            .read = construct<SilentExpectation>};
}

} // namespace tapline::harness
