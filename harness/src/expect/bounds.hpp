#pragma once

#include "expect/judgement.hpp"
#include "expect/kind.hpp"

#include <functional>

namespace tapline::harness {

/// A value must lie within both, where they are given.
template <typename Type>
struct Bounds {
    std::optional<Type> min;
    std::optional<Type> max;
};

/// One value of this shape, or a map with a `min`, a `max` or both. The map may hold the `others` too.
Shape bounds_shape(const Shape& value, std::vector<Key> others = {});
/// The key with the field's name and help, whose value is a `bounds_shape` of the field.
Key bounds_key(Field field);
/// A `bounds_key` for a level, linear or in decibels.
Key level_key(std::string name, std::string help);

/// Reads one bound in a way of the kind's own, and reports it if it is not valid.
using BoundReader = std::function<std::optional<double>(const YamlNode&)>;

/// The bounds as they are written, for a kind that reads and compares them in a way of its own.
Bounds<const YamlNode*> written_bounds(const YamlNode& node, std::string_view name, const Shape& shape,
                                       Diagnostics& diagnostics);
/// Reads a node by a `bounds_shape`, which errors call `name`. One value alone becomes both bounds.
Bounds<Duration> read_time_bounds(const YamlNode& node, std::string_view name, const Shape& shape,
                                  Diagnostics& diagnostics);
Bounds<double> read_bounds(const YamlNode& node, std::string_view name, const Shape& shape,
                           Diagnostics& diagnostics, const BoundReader& read_bound = {});

/// Reads the kind's own key. One value alone allows the `share` of its size to either side, or `least`
/// if that is more.
Bounds<double> read_bounds_around(const ExpectationReader& reader, double share, double least = 0);
/// Reads the kind's own `level_key`. One value alone allows 0.1 dB to either side.
Bounds<double> read_level_bounds(ExpectationReader& reader);

/// The share of a level that a tenth of a decibel adds.
inline constexpr double tenth_of_a_decibel = 1.0116 - 1;

/// Whether every value from 0 up lies within the bounds.
bool admits_any_size(const Bounds<double>& bounds);

Bounds<double> in_frames(const Bounds<Duration>& times, const PreparedScenario& prepared, SampleRate rate);

/// Returns words such as "the peak is -3 dB, and should be at most -6 dB", unless the value is within the
/// bounds. `spell` formats the value and the bounds.
std::optional<Shortfall> out_of_bounds(std::string_view what, double value, const Bounds<double>& bounds,
                                       const std::function<std::string(double)>& spell);
std::string spell_level(double level);
std::string spell_frames(double frames);

} // namespace tapline::harness
