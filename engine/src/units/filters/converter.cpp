#include "convert/resampler.hpp"
#include "unit/divisible_unit.hpp"
#include "units/builtin_unit.hpp"

#include <algorithm>

namespace tapline::units {
namespace {

std::vector<std::string> quality_names() {
    return {"low", "medium", "high", "max"};
}

std::vector<std::string> prime_names() {
    return {"pre", "normal", "none"};
}

class RateConverter final : public DivisibleUnit {
public:
    static UnitDescription describe() {
        return {.type = "converter",
                .help = "Converts its input to another sample rate",
                .identity =
                    builtin_identity(component_type::format_converter, "rate", "Sample Rate Converter"),
                .rings_on = true,
                .converts_rate = true,
                .fields = {{.name = "sample_rate",
                            .kind = FieldKind::rate,
                            .help = "The sample rate of the output",
                            .required = true},
                           {.name = "quality",
                            .kind = FieldKind::choice,
                            .help = "The quality of the conversion. A higher quality uses a longer filter, "
                                    "which is cleaner but slower",
                            .fallback = "high",
                            .choices = quality_names()},
                           {.name = "prime",
                            .kind = FieldKind::choice,
                            .help = "How the filter is filled at the start of the stream. `normal` reads "
                                    "ahead in the source. `pre` also reads the frames before the source's "
                                    "start. `none` reads nothing ahead, and so adds latency",
                            .fallback = "normal",
                            .choices = prime_names()}}};
    }

    explicit RateConverter(const Settings& settings)
        : DivisibleUnit(describe(), settings),
          conversion_{.to = SampleRate{settings.integer("sample_rate")},
                      .quality = settings.choice<Quality>("quality", quality_names()),
                      .prime = settings.choice<PrimeMethod>("prime", prime_names())} {}

    std::optional<SampleRate> own_rate() const override { return conversion_.to; }
    double latency() const override { return conversion_.latency(); }
    std::optional<Priming> priming() const override { return conversion_.priming(); }
    std::size_t part_count() const noexcept override { return shares_.size(); }

private:
    void on_configure(BusFormats& formats) override {
        conversion_.from = formats.inputs.front().rate;
        conversion_.channels = formats.inputs.front().channels;
    }

    void on_prepare(const RenderSetup& setup) override {
        shares_ = Resampler::in_shares(conversion_, setup.max_input_frames);
        end_ = setup.excerpt_end;
    }

    void on_release() noexcept override { shares_.clear(); }
    void reset_part(std::size_t part) noexcept override { shares_[part].forget(); }

    void render_part(std::size_t part, const RenderContext& context) noexcept override {
        const AudioView out = context.output();
        shares_[part].process(context.input_time(), context.input(), context.time(), out);
        silence(out.after(std::clamp<FrameCount>(end_ - context.time(), 0, out.frames())));
    }

    Conversion conversion_;
    std::vector<Resampler> shares_;
    SampleTime end_;
};

} // namespace

void register_converter(Registry& registry) {
    registry.add<RateConverter>();
}

} // namespace tapline::units
