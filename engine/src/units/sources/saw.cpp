#include "units/builtin_unit.hpp"
#include "units/sources/oscillator.hpp"

namespace tapline::units {
namespace {

class Saw final : public Oscillator<Waveform::saw> {
public:
    static UnitDescription describe() {
        return Oscillator::describe(
            "saw", builtin_identity(component_type::generator, "sawt", "Band-limited Saw"),
            "A rising sawtooth wave without aliasing. Its edges overshoot `amplitude`");
    }

    explicit Saw(const Settings& settings) : Oscillator(describe(), settings) {}
};

} // namespace

void register_saw(Registry& registry) {
    registry.add<Saw>();
}

} // namespace tapline::units
