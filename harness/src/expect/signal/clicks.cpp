#include "analysis/measures.hpp"
#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

class ClicksExpectation final : public TapExpectation {
public:
    explicit ClicksExpectation(const ExpectationReader& reader)
        : TapExpectation(reader),
          wants_click_(!reader.entry.has_word(reader.key.name) &&
                       reader.entry.get<bool>(reader.key.name).value_or(true)),
          least_click_(reader.threshold.value_or(0.003)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        const Clip audio = clip(render);
        if (!can_find_clicks(audio)) {
            return Shortfall{.words = "clicks cannot be found in under 32 frames", .is_unchecked = true};
        }
        std::optional<Shortfall> click =
            first_shortfall_by_channel(audio, [&](const Clip& channel) { return click_in(channel); });
        if (!wants_click_) {
            return click;
        }
        return click ? std::nullopt : std::optional{Shortfall{"it has no click, and should have"}};
    }

    std::optional<Shortfall> click_in(const Clip& channel) const {
        const std::optional<FrameCount> click = find_click(channel, least_click_);
        if (!click) {
            return std::nullopt;
        }
        const std::int64_t frame = (channel.start() + *click).count();
        return Shortfall{fmt::format("there is a click at frame {}", frame), frame};
    }

    bool wants_click_;
    double least_click_;
};

} // namespace

ExpectationKind clicks_expectation() {
    return {
        .key = {.name = "clicks",
                .help =
                    "With `none`, the audio must have no click. With `true`, it must have one. A click is a "
                    "sample that differs from what the preceding audio predicts by more than -50 dB (or the "
                    "level `above`), and by 12 times more than is usual for the samples around it. In noise, "
                    "only a very loud click is detected. The check needs at least 32 frames",
                .shape = one_of({scalar(FieldKind::boolean), words({"none"})})},
        .example = "{tap: wet, clicks: none}",
        .threshold = Threshold::above,
        .read = construct<ClicksExpectation>};
}

} // namespace tapline::harness
