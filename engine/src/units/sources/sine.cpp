#include "units/builtin_unit.hpp"
#include "units/sources/oscillator.hpp"

namespace tapline::units {
namespace {

class Sine final : public Oscillator<Waveform::sine> {
public:
    static UnitDescription describe() {
        return Oscillator::describe("sine", builtin_identity(component_type::generator, "sine", "Sine"),
                                    "A sine wave");
    }

    explicit Sine(const Settings& settings) : Oscillator(describe(), settings) {}
};

} // namespace

void register_sine(Registry& registry) {
    registry.add<Sine>();
}

} // namespace tapline::units
