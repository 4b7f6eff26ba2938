#include "dsp/pink_filter.hpp"
#include "dsp/stable_math.hpp"
#include "units/builtin_unit.hpp"
#include "units/sources/generator.hpp"

namespace tapline::units {
namespace {

class Noise final : public Generator {
public:
    static UnitDescription describe() {
        return Generator::describe(
            "noise", builtin_identity(component_type::generator, "nois", "Noise"),
            "Noise that is different in each channel and the same on every run",
            {{.name = "seed",
              .kind = FieldKind::integer,
              .help = "The random seed. Each seed gives different noise",
              .fallback = "0",
              .range = {.minimum = 0}},
             amplitude_field(),
             {.name = "color",
              .kind = FieldKind::choice,
              .help = "The kind of noise. `white` noise is uniformly distributed up to `amplitude`. `pink` "
                      "noise has an RMS level of one eighth of `amplitude`",
              .fallback = "white",
              .choices = {"white", "pink"}}});
    }

    explicit Noise(const Settings& settings)
        : Generator(describe(), settings),
          seed_(static_cast<std::uint64_t>(settings.integer("seed"))),
          is_pink_(settings.text("color") == "pink") {}

private:
    void on_prepare(const RenderSetup& /*setup*/) override {
        if (is_pink_) {
            filters_.assign(formats().outputs.front().channels, dsp::PinkFilter(rate().as_double()));
        }
    }

    void on_reset() noexcept override { std::ranges::for_each(filters_, &dsp::PinkFilter::clear); }

    void generate(SampleTime time, std::span<float> out) noexcept override { fill(0, time, out); }

    void generate_other(std::size_t channel, SampleTime time, AudioView out) noexcept override {
        fill(channel, time, out.channel(channel));
    }

    void fill(std::size_t channel, SampleTime time, std::span<float> out) noexcept {
        const std::uint64_t key = dsp::random_bits(seed_, channel);
        for (std::uint64_t counter = (time - start()).size(); float& sample : out) {
            // The sample is an odd multiple of 2^-24, which is exact in a float and symmetric about zero.
            const auto level = static_cast<std::int64_t>(dsp::random_bits(key, counter++)) >> 40;
            sample = static_cast<float>((2 * level) + 1) * 0x1p-24F;
        }
        if (is_pink_) {
            filters_[channel].process(out);
        }
    }

    std::uint64_t seed_;
    bool is_pink_;
    std::vector<dsp::PinkFilter> filters_;
};

} // namespace

void register_noise(Registry& registry) {
    registry.add<Noise>();
}

} // namespace tapline::units
