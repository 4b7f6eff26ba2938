#include "expect/bounds.hpp"

#include "analysis/levels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

template <typename Type>
std::optional<Type> read_plain_bound(const YamlNode& node, std::string_view name, const Shape& shape,
                                     Diagnostics& diagnostics) {
    const std::optional<Value> value = read_scalar(node, name, shape, diagnostics);
    return value ? std::optional{std::get<Type>(*value)} : std::nullopt;
}

template <typename Type, typename ReadBound>
Bounds<Type> read_both_bounds(const YamlNode& node, std::string_view name, const Shape& shape,
                              Diagnostics& diagnostics, const ReadBound& read_bound) {
    if (!node.is(YamlNode::Kind::map)) {
        const std::optional<Type> value = read_bound(node);
        return {value, value};
    }
    const SectionReader section(node, shape, fmt::format("'{}'", name), diagnostics);
    const auto bound = [&](std::string_view side) {
        return section.has(side) ? read_bound(*section.find(side)) : std::nullopt;
    };
    const Bounds<Type> bounds{bound("min"), bound("max")};
    section.finish();
    if (node.children.empty()) {
        diagnostics.error(node.place,
                          fmt::format("'{}' has no bounds; give it a 'min', a 'max' or both", name));
    }
    return bounds;
}

} // namespace

Shape bounds_shape(const Shape& value, std::vector<Key> others) {
    others.insert(others.begin(), {{.name = "min", .help = "The least that passes", .shape = value},
                                   {.name = "max", .help = "The most that passes", .shape = value}});
    return one_of({value, not_empty(map_of(std::move(others)))});
}

Key bounds_key(Field field) {
    Key key = key_of(std::move(field));
    key.shape = bounds_shape(key.shape);
    return key;
}

Key level_key(std::string name, std::string help) {
    return bounds_key({.name = std::move(name),
                       .kind = FieldKind::level,
                       .help = std::move(help),
                       .range = {.minimum = 0}});
}

Bounds<const YamlNode*> written_bounds(const YamlNode& node, std::string_view name, const Shape& shape,
                                       Diagnostics& diagnostics) {
    return read_both_bounds<const YamlNode*>(node, name, shape, diagnostics,
                                             [](const YamlNode& bound) { return std::optional{&bound}; });
}

Bounds<Duration> read_time_bounds(const YamlNode& node, std::string_view name, const Shape& shape,
                                  Diagnostics& diagnostics) {
    return read_both_bounds<Duration>(node, name, shape, diagnostics, [&](const YamlNode& bound) {
        return read_plain_bound<Duration>(bound, name, shape, diagnostics);
    });
}

Bounds<double> read_bounds(const YamlNode& node, std::string_view name, const Shape& shape,
                           Diagnostics& diagnostics, const BoundReader& read_bound) {
    const Bounds<double> bounds =
        read_both_bounds<double>(node, name, shape, diagnostics, [&](const YamlNode& bound) {
            return read_bound ? read_bound(bound) : read_plain_bound<double>(bound, name, shape, diagnostics);
        });
    if (bounds.min && bounds.max && *bounds.min > *bounds.max) {
        diagnostics.error(node.place, "'min' is above 'max'; swap them");
    }
    return bounds;
}

Bounds<double> read_bounds_around(const ExpectationReader& reader, double share, double least) {
    const Bounds<double> bounds =
        read_bounds(reader.value(), reader.key.name, reader.key.shape, reader.diagnostics());
    if (reader.value().is(YamlNode::Kind::map) || !bounds.min) {
        return bounds;
    }
    const double margin = std::max(std::abs(*bounds.min) * share, least);
    return {*bounds.min - margin, *bounds.min + margin};
}

Bounds<double> read_level_bounds(ExpectationReader& reader) {
    const Bounds<double> bounds = read_bounds_around(reader, tenth_of_a_decibel);
    reader.cannot_fail = admits_any_size(bounds);
    return bounds;
}

bool admits_any_size(const Bounds<double>& bounds) {
    return bounds.min.value_or(0) <= 0 && !bounds.max;
}

Bounds<double> in_frames(const Bounds<Duration>& times, const PreparedScenario& prepared, SampleRate rate) {
    const auto frames_of = [&](std::optional<Duration> time) {
        return time ? std::optional{static_cast<double>(prepared.scenario.tempo.frames(*time, rate).count())}
                    : std::nullopt;
    };
    return {frames_of(times.min), frames_of(times.max)};
}

std::optional<Shortfall> out_of_bounds(std::string_view what, double value, const Bounds<double>& bounds,
                                       const std::function<std::string(double)>& spell) {
    // Samples are floats, so a signal made at exactly the level of a bound may miss it by one rounding.
    const auto slack = [](double bound) { return bound == std::floor(bound) ? 0 : std::abs(bound) * 1.2e-7; };
    if ((!bounds.min || value >= *bounds.min - slack(*bounds.min)) &&
        (!bounds.max || value <= *bounds.max + slack(*bounds.max))) {
        return std::nullopt;
    }
    std::string wanted =
        bounds.min ? "at least " + spell(*bounds.min) : "at most " + spell(bounds.max.value_or(0));
    if (bounds.min && bounds.max) {
        wanted = bounds.min == bounds.max
                     ? spell(*bounds.min)
                     : fmt::format("from {} to {}", spell(*bounds.min), spell(*bounds.max));
    }
    return Shortfall{fmt::format("{} is {}, and should be {}", what, spell(value), wanted)};
}

std::string spell_level(double level) {
    return level <= 0 ? "0" : fmt::format("{:.2f} dB", decibels(level));
}

std::string spell_frames(double frames) {
    return fmt::format("{} frame{}", std::round(frames * 100) / 100, frames == 1 ? "" : "s");
}

} // namespace tapline::harness
