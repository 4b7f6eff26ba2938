#include "expect/signal/distortion_bounds.hpp"

namespace tapline::harness {
namespace {

Shape percentage() {
    return scalar({.range = {.minimum = 0}, .unit = "%"});
}

} // namespace

Shape distortion_shape(std::vector<Key> others) {
    return bounds_shape(one_of({scalar(FieldKind::level, {.minimum = 0}), percentage()}), std::move(others));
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

std::optional<SectionReader> distortion_options(const ExpectationReader& reader) {
    return reader.value().is(YamlNode::Kind::map) ? reader.entry.section(reader.key.name, reader.key.name)
                                                  : std::nullopt;
}

} // namespace tapline::harness
