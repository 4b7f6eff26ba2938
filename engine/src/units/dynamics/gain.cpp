#include "units/builtin_unit.hpp"
#include "units/gain_line.hpp"

namespace tapline::units {
namespace {

class Gain final : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "gain",
                .help = "Multiplies its input by a gain",
                .identity = builtin_identity(component_type::effect, "gain", "Gain"),
                .fields = {{.name = "gain",
                            .kind = FieldKind::level,
                            .help = "The factor to multiply by. A negative gain inverts the polarity",
                            .fallback = "1",
                            .automatable = true,
                            .importance = 1}},
                .reconfigures_live = true,
                .has_fixed_latency = true};
    }

    explicit Gain(const Settings& settings) : Unit(describe(), settings), gain_(parameter_id("gain")) {
        declare_self_contained(*this);
    }

private:
    bool is_quiet(const RenderContext& /*context*/) const noexcept override { return true; }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        apply_gain(parameter(gain_), context.time(), context.input(), context.output());
        return RenderStatus::success;
    }

    ParameterId gain_;
};

} // namespace

void register_gain(Registry& registry) {
    registry.add<Gain>();
}

} // namespace tapline::units
