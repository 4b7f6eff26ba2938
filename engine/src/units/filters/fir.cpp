#include "dsp/direct_fir.hpp"
#include "units/builtin_unit.hpp"

namespace tapline::units {
namespace {

class Fir final : public Unit {
public:
    static UnitDescription describe() {
        return {
            .type = "fir",
            .help = "An FIR filter, which filters each channel with a list of coefficients. The sums are "
                    "computed in double precision",
            .identity = builtin_identity(component_type::effect, "fir ", "FIR Filter"),
            .fields = {
                {.name = "coefficients",
                 .kind = FieldKind::numbers,
                 .help = "The filter's coefficients, which are its impulse response",
                 .required = true},
                {.name = "latency",
                 .kind = FieldKind::time,
                 .help =
                     "The latency that the node declares, such as half the length of a linear-phase filter",
                 .fallback = "0"}}};
    }

    explicit Fir(const Settings& settings)
        : Unit(describe(), settings),
          taps_(settings.numbers("coefficients")),
          latency_(settings.time("latency")) {}

    double latency() const override { return static_cast<double>(frames_of(latency_).count()); }
    FrameCount tail() const override { return taps_.size() - 1; }

private:
    void on_configure(BusFormats& /*formats*/) override {
        if (frames_of(latency_) > tail()) {
            throw Error(ErrorCode::invalid_value, "'latency' is past the last coefficient; make it smaller",
                        "latency");
        }
    }

    void on_prepare(const RenderSetup& setup) override {
        channels_.assign(formats().outputs.front().channels,
                         dsp::DirectFir<double>(taps_, setup.max_frames.size()));
    }

    void on_reset() noexcept override { std::ranges::for_each(channels_, &dsp::DirectFir<double>::clear); }
    bool is_quiet(const RenderContext& /*context*/) const noexcept override {
        return silent_for() >= taps_.size();
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
            channels_[channel].process(context.input().channel(channel), context.output().channel(channel));
        }
        return RenderStatus::success;
    }

    std::vector<double> taps_;
    Duration latency_;
    std::vector<dsp::DirectFir<double>> channels_;
};

} // namespace

void register_fir(Registry& registry) {
    registry.add<Fir>();
}

} // namespace tapline::units
