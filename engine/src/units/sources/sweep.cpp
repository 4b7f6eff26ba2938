#include "dsp/stable_math.hpp"
#include "units/builtin_unit.hpp"
#include "units/sources/generator.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tapline::units {
namespace {

class Sweep final : public Generator {
public:
    static UnitDescription describe() {
        const Range audible{.minimum = 0, .up_to_nyquist = true};
        return Generator::describe(
            "sweep", builtin_identity(component_type::generator, "swep", "Sine Sweep"),
            "A sine wave that glides once from one frequency to another, and then ends",
            {{.name = "from",
              .kind = FieldKind::frequency,
              .help = "The frequency at the start. In `log` mode, both `from` and `to` must be above 0",
              .required = true,
              .range = audible},
             {.name = "to",
              .kind = FieldKind::frequency,
              .help = "The frequency at the end",
              .required = true,
              .range = audible},
             {.name = "length",
              .kind = FieldKind::time,
              .help = "How long the sweep takes",
              .required = true},
             {.name = "mode",
              .kind = FieldKind::choice,
              .help = "How the frequency moves. `log` spends the same time on each octave, and `linear` "
                      "spends the same time on each hertz",
              .fallback = "log",
              .choices = {"log", "linear"}},
             amplitude_field()});
    }

    explicit Sweep(const Settings& settings)
        : Generator(describe(), settings),
          from_(settings.number("from")),
          to_(settings.number("to")),
          length_(settings.time("length")),
          is_log_(settings.text("mode") == "log") {}

private:
    std::optional<FrameCount> length() const override { return frames_of(length_); }

    void check_settings() const override {
        if (frames_of(length_) < 1) {
            throw Error(ErrorCode::invalid_value, "'length' is less than a frame; make it longer", "length");
        }
        for (const auto& [name, hz] : {std::pair{"from", from_}, {"to", to_}}) {
            if (hz > rate().as_double() / 2 || (is_log_ && hz < 0.001)) {
                throw Error(ErrorCode::invalid_value,
                            fmt::format("'{}' cannot be {}; it takes {} to {} Hz", name, hz,
                                        is_log_ ? 0.001 : 0, rate().as_double() / 2),
                            name);
            }
        }
    }

    void generate(SampleTime time, std::span<float> out) noexcept override {
        const double total = static_cast<double>(frames_of(length_).count()) / rate().as_double();
        const double growth = is_log_ ? dsp::log(to_ / from_) / total : 0;
        // A very slight curve would be lost in rounding, so it is computed as a straight line.
        const bool curved = std::abs(growth * total) > 1e-6;
        for (std::int64_t frame = (time - start()).count(); float& sample : out) {
            const double t = static_cast<double>(frame++) / rate().as_double();
            const double cycles = curved ? from_ * (dsp::exp(growth * t) - 1) / growth
                                         : t * (from_ + ((to_ - from_) * t / (2 * total)));
            sample = t < 0 ? 0 : static_cast<float>(dsp::sin_pi(2 * (cycles - std::floor(cycles))));
        }
    }

    double from_;
    double to_;
    Duration length_;
    bool is_log_;
};

} // namespace

void register_sweep(Registry& registry) {
    registry.add<Sweep>();
}

} // namespace tapline::units
