#include "expect/kinds.hpp"
#include "expect/signal/steady_tone.hpp"
#include "expect/tap_expectation.hpp"

namespace tapline::harness {
namespace {

Shape percentage() {
    return scalar({.range = {.minimum = 0}, .unit = "%"});
}

Bounds<double> read_distortion_bounds(ExpectationReader& reader) {
    const auto read_bound = [&](const YamlNode& node) -> std::optional<double> {
        const bool is_percentage = node.text.ends_with('%');
        const std::optional<Value> value =
            is_percentage ? read_scalar(node, "%", percentage(), reader.diagnostics())
                          : read_scalar(node, reader.key.name, reader.key.shape, reader.diagnostics());
        return value ? std::optional{std::get<double>(*value) / (is_percentage ? 100 : 1)} : std::nullopt;
    };
    auto [least, most] =
        read_bounds(reader.value(), reader.key.name, reader.key.shape, reader.diagnostics(), read_bound);
    if (!reader.value().is(YamlNode::Kind::map)) {
        least.reset();
    }
    reader.cannot_fail = least.value_or(0) <= 0 && most.value_or(1) >= 1;
    return {least, most};
}

class ThdNExpectation final : public TapExpectation {
public:
    explicit ThdNExpectation(ExpectationReader& reader)
        : TapExpectation(reader), bounds_(read_distortion_bounds(reader)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        return first_shortfall_by_channel(clip(render), [&](const Clip& channel) {
            return examine_steady_tone(channel, [&](const Tone& tone) {
                return out_of_bounds("THD+N", tone.thd_n, bounds_, spell_level);
            });
        });
    }

    Bounds<double> bounds_;
};

} // namespace

ExpectationKind thd_n_expectation() {
    return {.key = {.name = "thd_n",
                    .help = "All but the strongest sine and DC, against the whole, as a level or in `%`. One "
                            "value means at most that",
                    .shape = bounds_shape(one_of({scalar(FieldKind::level, {.minimum = 0}), percentage()}))},
            .example = "{tap: wet, thd_n: -90dB}",
            .how_to_tighten = ", with a unit, as in 5% or -26dB",
            .read = construct<ThdNExpectation>};
}

} // namespace tapline::harness
