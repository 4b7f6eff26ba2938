#include "dsp/biquad_design.hpp"
#include "units/builtin_unit.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tapline::units {
namespace {

/// A fading tail would end among denormals, which are slow. So it is set to zero once it is below -500 dB,
/// and only at multiples of this many frames, which keeps the bits the same at any block size.
constexpr std::int64_t flush_grid = 256;
constexpr double inaudible = 1e-25;

std::vector<std::string> mode_names() {
    return {"lowpass", "highpass", "bandpass", "notch", "allpass", "peaking", "lowshelf", "highshelf"};
}

class Biquad final : public Unit {
public:
    static UnitDescription describe() {
        return {
            .type = "biquad",
            .help = "A second-order filter from the Audio EQ Cookbook, computed in double precision",
            .identity = builtin_identity(component_type::effect, "bqad", "Biquad Filter"),
            .rings_on = true,
            .fields = {{.name = "mode",
                        .kind = FieldKind::choice,
                        .help = "The type of filter. `bandpass` has a gain of 0dB at its peak",
                        .fallback = "lowpass",
                        .automatable = true,
                        .importance = 2,
                        .choices = mode_names()},
                       {.name = "frequency",
                        .kind = FieldKind::frequency,
                        .help = "The corner frequency or centre frequency",
                        .required = true,
                        .range = {.minimum = 0, .open = true, .up_to_nyquist = true},
                        .automatable = true,
                        .importance = 3},
                       {.name = "q",
                        .help = "The resonance (Q). It is a linear value, not decibels, in every mode",
                        .fallback = "0.7071067811865476",
                        .range = {.minimum = 0, .open = true},
                        .automatable = true,
                        .importance = 1},
                       {.name = "gain",
                        .kind = FieldKind::level,
                        .help = "The boost or cut in the modes `peaking`, `lowshelf` and `highshelf`",
                        .fallback = "3dB",
                        .range = {.minimum = 0, .open = true},
                        .automatable = true,
                        .usually_decibels = true}},
            .presets = {{"rumble", {{"mode", "highpass"}, {"frequency", "30"}, {"q", "0.7071067811865476"}}},
                        {"hum", {{"mode", "notch"}, {"frequency", "50"}, {"q", "10"}}},
                        {"presence",
                         {{"mode", "peaking"}, {"frequency", "3kHz"}, {"q", "1"}, {"gain", "4dB"}}}},
            .has_fixed_latency = true};
    }

    explicit Biquad(const Settings& settings)
        : Unit(describe(), settings),
          mode_(parameter_id("mode")),
          frequency_(parameter_id("frequency")),
          q_(parameter_id("q")),
          gain_(parameter_id("gain")) {
        declare_self_contained(*this);
    }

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
        const ConstAudioView in = context.input();
        const AudioView out = context.output();
        for (FrameCount done = 0; done < out.frames();) {
            const SampleTime time = context.time() + done;
            if (moving || done == 0) {
                tune(time, moving);
            }
            const FrameCount to_grid = flush_grid - (time.frame() & (flush_grid - 1));
            const FrameCount frames = moving ? 1 : std::min(out.frames() - done, to_grid);
            const auto filter = looks_ahead_ ? dsp::kernels().biquad_ahead : dsp::kernels().biquad_direct;
            for (std::size_t channel = 0; channel < states_.size(); ++channel) {
                filter(coefficients_, states_[channel], in.slice(done, frames).channel(channel),
                       out.slice(done, frames).channel(channel));
            }
            if (frames == to_grid) {
                flush();
            }
            done += frames;
        }
        return RenderStatus::success;
    }

    /// Designs the filter for the parameters at `time`, and chooses between the two kernels.
    void tune(SampleTime time, bool moving) noexcept {
        const dsp::BiquadShape shape{
            .mode = static_cast<dsp::BiquadMode>(static_cast<int>(parameter(mode_).at(time))),
            .frequency = parameter(frequency_).at(time) / rate().as_double(),
            .q = parameter(q_).at(time),
            .gain = parameter(gain_).at(time)};
        const bool changed = std::exchange(shape_, shape) != shape;
        if (changed) {
            coefficients_ = dsp::design_biquad(shape);
        }
        const bool looked_ahead =
            std::exchange(looks_ahead_, !moving && dsp::suits_look_ahead(coefficients_));
        if (looks_ahead_ && (changed || !looked_ahead)) {
            for (dsp::BiquadState& state : states_) {
                dsp::start_look_ahead(coefficients_, state);
            }
        }
    }

    void flush() noexcept {
        for (dsp::BiquadState& state : states_) {
            if (std::ranges::all_of(std::span{state.outputs}.last<2>(),
                                    [](double y) { return std::abs(y) < inaudible; })) {
                state = {.inputs = {0, 0, 0, 0, 0, 0, state.inputs[6], state.inputs[7]}};
            }
        }
    }

    ParameterId mode_;
    ParameterId frequency_;
    ParameterId q_;
    ParameterId gain_;
    bool looks_ahead_ = false;
    dsp::BiquadShape shape_;
    dsp::BiquadCoefficients coefficients_;
    std::vector<dsp::BiquadState> states_;
};

} // namespace

void register_biquad(Registry& registry) {
    registry.add<Biquad>();
}

} // namespace tapline::units
