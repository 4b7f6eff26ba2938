#include "units/builtin_unit.hpp"
#include "units/sources/oscillator.hpp"

namespace tapline::units {
namespace {

class Square final : public Oscillator<Waveform::square> {
public:
    static UnitDescription describe() {
        return Oscillator::describe(
            "square", builtin_identity(component_type::generator, "sqar", "Band-limited Square"),
            "A square wave without aliasing. Its edges overshoot `amplitude`");
    }

    explicit Square(const Settings& settings) : Oscillator(describe(), settings) {}
};

} // namespace

void register_square(Registry& registry) {
    registry.add<Square>();
}

} // namespace tapline::units
