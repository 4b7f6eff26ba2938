#include "units/builtin_unit.hpp"
#include "units/sources/generator.hpp"

namespace tapline::units {
namespace {

class Constant final : public Generator {
public:
    static UnitDescription describe() {
        return Generator::describe("constant",
                                   builtin_identity(component_type::generator, "cnst", "Constant"),
                                   "Outputs the same value in every frame",
                                   {{.name = "value",
                                     .kind = FieldKind::level,
                                     .help = "The value of every sample",
                                     .required = true,
                                     .automatable = true}});
    }

    explicit Constant(const Settings& settings) : Generator(describe(), settings, "value") {}

private:
    void generate(SampleTime /*time*/, std::span<float> out) noexcept override {
        std::ranges::fill(out, 1.0F);
    }
};

} // namespace

void register_constant(Registry& registry) {
    registry.add<Constant>();
}

} // namespace tapline::units
