#include "dsp/kernels.hpp"
#include "dsp/stable_math.hpp"
#include "units/generator.hpp"
#include "units/registrations.hpp"

namespace tapline::units {
namespace {

class Sine final : public Generator {
public:
    static UnitDescription describe() {
        return Generator::describe(
            "sine", "A sine wave, whose phase stays continuous when its frequency changes",
            {{.name = "frequency",
              .kind = FieldKind::frequency,
              .help = "The pitch",
              .required = true,
              .range = {.minimum = 0, .up_to_nyquist = true},
              .automatable = true},
             amplitude_field(),
             {.name = "phase", .help = "The phase at `start`, in cycles", .fallback = "0"}});
    }

    explicit Sine(const Settings& settings)
        : Generator(describe(), settings),
          frequency_(parameter_id("frequency")),
          first_phase_(dsp::phase_from_cycles(settings.number("phase"))) {}

private:
    void on_reset() noexcept override { next_time_ = SampleTime::never(); }

    void generate(SampleTime time, std::span<float> out) noexcept override {
        const Ramp& frequency = parameter(frequency_);
        if (time != next_time_) {
            phase_ = first_phase_ + ((time - start()).size() * step_for(frequency.at(time)));
        }
        const std::size_t run = frequency.moving() ? 1 : out.size();
        for (; !out.empty(); out = out.subspan(run), time += run) {
            const std::uint64_t step = step_for(frequency.at(time));
            dsp::kernels().sine(phase_, step, out.first(run));
            phase_ += run * step;
        }
        next_time_ = time;
    }

    std::uint64_t step_for(double frequency) noexcept {
        if (frequency != stepped_frequency_ || next_time_ == SampleTime::never()) {
            stepped_frequency_ = frequency;
            step_ = dsp::phase_from_cycles(frequency, rate().as_double());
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
};

} // namespace

void register_sine(Registry& registry) {
    registry.add<Sine>();
}

} // namespace tapline::units
