#include "units/builtin_unit.hpp"

#include <algorithm>
#include <cmath>

namespace tapline::units {
namespace {

class Normalize final : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "normalize",
                .help = "Scales its whole input so that the peak reaches a given level. It works in two "
                        "passes, so every node that feeds it is rendered once beforehand",
                .identity = builtin_identity(component_type::offline_effect, "norm", "Peak Normalizer"),
                .offline = true,
                .fields = {{.name = "peak",
                            .kind = FieldKind::level,
                            .help = "The level that the largest sample of any channel is scaled to. A silent "
                                    "input stays silent",
                            .fallback = "0dB",
                            .range = {.minimum = 0, .open = true}}}};
    }

    explicit Normalize(const Settings& settings)
        : Unit(describe(), settings), wanted_(settings.number("peak")) {}

private:
    void on_prepare(const RenderSetup& /*setup*/) override { found_ = 0; }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        if (is_preflight()) {
            measure(context.input().after(
                std::clamp<FrameCount>(SampleTime{0} - context.time(), 0, context.frames())));
            silence(context.output());
            return RenderStatus::success;
        }
        // The gain is a double, so that the peak comes out as exactly the nearest float.
        const double gain = found_ > 0 ? wanted_ / found_ : 1;
        for (std::size_t channel = 0; channel < context.output().channels(); ++channel) {
            std::ranges::transform(context.input().channel(channel),
                                   context.output().channel(channel).begin(),
                                   [&](float sample) { return static_cast<float>(sample * gain); });
        }
        return RenderStatus::success;
    }

    void measure(ConstAudioView audio) noexcept {
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            for (const float sample : audio.channel(channel)) {
                found_ = std::max(found_, std::abs(sample));
            }
        }
    }

    double wanted_;
    float found_ = 0;
};

} // namespace

void register_normalize(Registry& registry) {
    registry.add<Normalize>();
}

} // namespace tapline::units
