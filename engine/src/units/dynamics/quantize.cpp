#include "dsp/stable_math.hpp"
#include "units/builtin_unit.hpp"

#include <algorithm>
#include <cmath>

namespace tapline::units {
namespace {

class Quantize final : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "quantize",
                .help = "Rounds each sample to the nearest value that a signed integer sample can have, and "
                        "clips it to that integer's range. A value exactly halfway is rounded up",
                .identity = builtin_identity(component_type::effect, "qant", "Quantizer"),
                .fields = {{.name = "bits",
                            .kind = FieldKind::integer,
                            .help = "The bit depth to round to",
                            .fallback = "16",
                            .range = {2, 24}},
                           {.name = "dither",
                            .kind = FieldKind::choice,
                            .help = "The noise that is added before rounding. `rectangular` noise is one "
                                    "quantisation step wide, and `triangular` noise is two steps wide",
                            .fallback = "triangular",
                            .choices = {"none", "rectangular", "triangular"}},
                           {.name = "seed",
                            .kind = FieldKind::integer,
                            .help = "The random seed of the dither noise",
                            .fallback = "0",
                            .range = {.minimum = 0}}}};
    }

    explicit Quantize(const Settings& settings)
        : Unit(describe(), settings),
          steps_(std::ldexp(1, static_cast<int>(settings.integer("bits")) - 1)),
          draws_(settings.choice<unsigned>("dither", describe().fields[1].choices)),
          seed_(static_cast<std::uint64_t>(settings.integer("seed"))) {}

private:
    bool is_quiet(const RenderContext& /*context*/) const noexcept override { return draws_ == 0; }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        for (std::size_t channel = 0; channel < context.output().channels(); ++channel) {
            // The key lies past every channel of a noise node, so that dither differs from noise with the
            // same seed.
            const std::uint64_t key = dsp::random_bits(seed_, max_channels + channel);
            auto counter = static_cast<std::uint64_t>(context.time().frame());
            std::ranges::transform(
                context.input().channel(channel), context.output().channel(channel).begin(),
                [&](float sample) {
                    const double level =
                        std::floor((sample * steps_) + dither(dsp::random_bits(key, counter++)) + 0.5);
                    return static_cast<float>(std::clamp(level, -steps_, steps_ - 1) / steps_);
                });
        }
        return RenderStatus::success;
    }

    /// Sums `draws_` random numbers, each uniform from -1/2 to 1/2 of a step. Two make triangular noise.
    double dither(std::uint64_t bits) const noexcept {
        double sum = 0;
        for (unsigned draw = 0; draw < draws_; ++draw, bits >>= 32U) {
            sum += static_cast<std::int32_t>(bits) * 0x1p-32;
        }
        return sum;
    }

    double steps_;
    unsigned draws_;
    std::uint64_t seed_;
};

} // namespace

void register_quantize(Registry& registry) {
    registry.add<Quantize>();
}

} // namespace tapline::units
