#include "units/builtin_unit.hpp"
#include "units/sources/generator.hpp"

namespace tapline::units {
namespace {

class Impulse final : public Generator {
public:
    static UnitDescription describe() {
        return Generator::describe(
            "impulse", builtin_identity(component_type::generator, "impl", "Impulse"),
            "An impulse that is one frame long. The source ends after that frame, unless you set `stop`",
            {{.name = "at",
              .kind = FieldKind::time,
              .help = "How long after `start` the impulse comes",
              .fallback = "0"},
             amplitude_field()});
    }

    explicit Impulse(const Settings& settings) : Generator(describe(), settings), at_(settings.time("at")) {}

private:
    SampleTime moment() const { return start() + frames_of(at_); }
    std::optional<FrameCount> length() const override { return frames_of(at_) + 1; }

    void generate(SampleTime time, std::span<float> out) noexcept override {
        std::ranges::fill(out, 0.0F);
        if (const FrameCount wait = moment() - time; wait >= 0 && wait < out.size()) {
            out[wait.size()] = 1;
        }
    }

    Duration at_;
};

} // namespace

void register_impulse(Registry& registry) {
    registry.add<Impulse>();
}

} // namespace tapline::units
