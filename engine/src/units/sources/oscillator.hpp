#pragma once

#include "dsp/stable_math.hpp"
#include "units/builtin_unit.hpp"
#include "units/sources/generator.hpp"
#include "units/sources/waveforms.hpp"

namespace tapline::units {

/// The base of the periodic sources.
template <Waveform Shape>
class Oscillator : public Generator {
protected:
    static UnitDescription describe(std::string type, Identity identity, std::string help) {
        std::vector<Field> fields{
            {.name = "frequency",
             .kind = FieldKind::frequency,
             .help = "The frequency of the wave. The phase stays continuous when the frequency changes",
             .required = true,
             .range = {.minimum = 0, .up_to_nyquist = true},
             .automatable = true,
             .importance = 2},
            amplitude_field(),
            {.name = "phase", .help = "The phase at `start`, in cycles", .fallback = "0"}};
        return Generator::describe(std::move(type), std::move(identity), std::move(help), std::move(fields));
    }

    Oscillator(const UnitDescription& description, const Settings& settings)
        : Generator(description, settings),
          frequency_(parameter_id("frequency")),
          first_phase_(dsp::phase_from_cycles(settings.number("phase"))) {
        declare_self_contained(*this);
    }

private:
    void on_prepare(const RenderSetup& /*setup*/) override {
        stepped_frequency_ = -1;
        if (Shape != Waveform::sine) {
            prepare_waveforms();
        }
    }

    void on_reset() noexcept override { next_time_ = SampleTime::never(); }

    void generate(SampleTime time, std::span<float> out) noexcept override {
        const Ramp& frequency = parameter(frequency_);
        if (time != next_time_) {
            phase_ = first_phase_ + ((time - start()).size() * step_for(frequency.at(time)));
        }
        const std::size_t run = frequency.moving() ? 1 : out.size();
        const bool is_steady_sine = Shape == Waveform::sine && !frequency.moving();
        for (; !out.empty(); out = out.subspan(run), time += run) {
            const std::uint64_t step = step_for(frequency.at(time));
            if (is_steady_sine) {
                draw_steady_sine(turns_, time - start(), phase_, step, out);
            } else {
                draw_wave(Shape, phase_, step, out.first(run));
            }
            phase_ += run * step;
        }
        next_time_ = time;
    }

    std::uint64_t step_for(double frequency) noexcept {
        if (frequency != stepped_frequency_) {
            stepped_frequency_ = frequency;
            step_ = dsp::phase_from_cycles(std::max(frequency, 0.0), rate().as_double());
        }
        return step_;
    }

    ParameterId frequency_;
    /// Phases wrap at 2^64, so adding them is exact.
    std::uint64_t first_phase_;
    std::uint64_t phase_ = 0;
    SampleTime next_time_;
    double stepped_frequency_ = 0;
    std::uint64_t step_ = 0;
    std::optional<dsp::SineTurns> turns_;
};

} // namespace tapline::units
