#include "dsp/stable_math.hpp"
#include "units/builtin_unit.hpp"
#include "units/sources/generator.hpp"

namespace tapline::units {
namespace {

class Metronome final : public Generator {
public:
    static UnitDescription describe() {
        const auto pitch = [](const char* name, const char* help, const char* fallback) {
            return Field{.name = name,
                         .kind = FieldKind::frequency,
                         .help = help,
                         .fallback = fallback,
                         .range = {.minimum = 0, .up_to_nyquist = true},
                         .automatable = true,
                         .rampable = false};
        };
        UnitDescription description =
            Generator::describe("metronome", builtin_identity(component_type::generator, "metr", "Metronome"),
                                "Plays a click on each pulse of the time signature while the transport is "
                                "moving. A click is a cosine wave with a linear fade-out",
                                {pitch("frequency", "The frequency of a click", "1kHz"),
                                 pitch("accent", "The frequency of the first click in each bar", "2kHz"),
                                 {.name = "length",
                                  .kind = FieldKind::time,
                                  .help = "How long a click lasts",
                                  .fallback = "10ms"},
                                 amplitude_field()});
        description.follows_transport = true;
        return description;
    }

    explicit Metronome(const Settings& settings)
        : Generator(describe(), settings),
          frequency_(parameter_id("frequency")),
          accent_(parameter_id("accent")),
          length_(settings.time("length")) {}

private:
    void generate(SampleTime time, std::span<float> out) noexcept override {
        std::ranges::fill(out, 0.0F);
        const Transport transport = timeline().transport(time, rate());
        const TempoMap& tempo = timeline().tempo();
        for (SampleTime position = transport.position; transport.moving && !out.empty();) {
            const MusicalContext music = tempo.at(position, rate());
            const double beat = tempo.last_on_grid(music.downbeat, music.signature.pulse(), position, rate());
            const FrameCount to_next = tempo.frame_at(beat + music.signature.pulse(), rate()) - position;
            const std::span<float> pulse = out.first(std::clamp<FrameCount>(to_next, 1, out.size()).size());
            if (beat >= 0) {
                click(position - tempo.frame_at(beat, rate()),
                      parameter(beat == music.downbeat ? accent_ : frequency_).at(time), pulse);
            }
            position += pulse.size();
            out = out.subspan(pulse.size());
        }
    }

    void click(FrameCount age, double hz, std::span<float> out) const noexcept {
        const FrameCount length = frames_of(length_);
        for (float& sample : out.first(std::clamp<FrameCount>(length - age, 0, out.size()).size())) {
            const auto n = static_cast<double>(age.count());
            // Adding 0 turns a negative zero into a positive one.
            sample = 0.0F + static_cast<float>(dsp::cos_pi(2 * hz * n / rate().as_double()) *
                                               (1 - (n / static_cast<double>(length.count()))));
            age += 1;
        }
    }

    ParameterId frequency_;
    ParameterId accent_;
    Duration length_;
};

} // namespace

void register_metronome(Registry& registry) {
    registry.add<Metronome>();
}

} // namespace tapline::units
