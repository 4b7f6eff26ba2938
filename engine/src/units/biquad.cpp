#include "dsp/biquad_design.hpp"
#include "units/registrations.hpp"

#include <algorithm>
#include <cmath>

namespace tapline::units {
namespace {

/// A fading tail would end among denormals, which are slow. On a fixed grid of frames, it is cut at -500 dB.
constexpr std::int64_t flush_grid = 256;
constexpr double inaudible = 1e-25;

std::vector<std::string> mode_names() {
    return {"lowpass", "highpass", "bandpass", "notch", "allpass", "peaking", "lowshelf", "highshelf"};
}

class Biquad final : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "biquad",
                .help = "A second-order filter from the Audio EQ Cookbook, computed in double",
                .identity = builtin(component_type::effect, "bqad", "Biquad Filter"),
                .rings_on = true,
                .fields = {{.name = "mode",
                            .kind = FieldKind::choice,
                            .help = "The filter's shape; bandpass peaks at 0dB",
                            .fallback = "lowpass",
                            .automatable = true,
                            .importance = 2,
                            .choices = mode_names()},
                           {.name = "frequency",
                            .kind = FieldKind::frequency,
                            .help = "The corner or centre",
                            .required = true,
                            .range = {.minimum = 0, .open = true, .up_to_nyquist = true},
                            .automatable = true,
                            .importance = 3},
                           {.name = "q",
                            .help = "The resonance, linear in every mode",
                            .fallback = "0.7071067811865476",
                            .range = {.minimum = 0, .open = true},
                            .automatable = true,
                            .importance = 1},
                           {.name = "gain",
                            .kind = FieldKind::level,
                            .help = "The boost or cut of peaking, lowshelf and highshelf",
                            .fallback = "3dB",
                            .range = {.minimum = 0, .open = true},
                            .automatable = true,
                            .usually_decibels = true}},
                .presets = {
                    {"rumble", {{"mode", "highpass"}, {"frequency", "30"}, {"q", "0.7071067811865476"}}},
                    {"hum", {{"mode", "notch"}, {"frequency", "50"}, {"q", "10"}}},
                    {"presence", {{"mode", "peaking"}, {"frequency", "3kHz"}, {"q", "1"}, {"gain", "4dB"}}}}};
    }

    explicit Biquad(const Settings& settings)
        : Unit(describe(), settings),
          mode_(parameter_id("mode")),
          frequency_(parameter_id("frequency")),
          q_(parameter_id("q")),
          gain_(parameter_id("gain")) {}

private:
    void on_prepare(const RenderSetup& /*setup*/) override {
        states_.resize(formats().outputs.front().channels);
    }
    void on_reset() noexcept override { std::ranges::fill(states_, dsp::BiquadState{}); }

    bool is_quiet(const RenderContext& /*context*/) const noexcept override {
        return std::ranges::all_of(states_,
                                   [](const dsp::BiquadState& state) { return state == dsp::BiquadState{}; });
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        const bool moving =
            parameter(frequency_).moving() || parameter(q_).moving() || parameter(gain_).moving();
        for (RenderContext rest = context; rest.frames() > 0;) {
            const FrameCount to_grid = flush_grid - (rest.time().frame() & (flush_grid - 1));
            const FrameCount frames = moving ? 1 : std::min(rest.frames(), to_grid);
            filter(rest.take(frames, frames));
            if (frames == to_grid) {
                std::ranges::for_each(states_, flush);
            }
        }
        return RenderStatus::success;
    }

    void filter(const RenderContext& context) noexcept {
        const SampleTime time = context.time();
        const dsp::BiquadShape shape{
            .mode = static_cast<dsp::BiquadMode>(static_cast<int>(parameter(mode_).at(time))),
            .frequency = parameter(frequency_).at(time) / rate().as_double(),
            .q = parameter(q_).at(time),
            .gain = parameter(gain_).at(time)};
        if (shape != shape_) {
            shape_ = shape;
            coefficients_ = dsp::design_biquad(shape);
        }
        for (std::size_t channel = 0; channel < states_.size(); ++channel) {
            dsp::kernels().biquad(coefficients_, states_[channel], context.input().channel(channel),
                                  context.output().channel(channel));
        }
    }

    static void flush(dsp::BiquadState& state) noexcept {
        if (std::abs(state.y1) < inaudible && std::abs(state.y2) < inaudible) {
            state.y1 = state.y2 = 0;
        }
    }

    ParameterId mode_;
    ParameterId frequency_;
    ParameterId q_;
    ParameterId gain_;
    dsp::BiquadShape shape_;
    dsp::BiquadCoefficients coefficients_;
    std::vector<dsp::BiquadState> states_;
};

} // namespace

void register_biquad(Registry& registry) {
    registry.add<Biquad>();
}

} // namespace tapline::units
