#pragma once

#include "expect/bounds.hpp"

namespace tapline::harness {

/// A `bounds_shape` for a share of a signal, as a level or in percent.
Shape distortion_shape(std::vector<Key> others = {});

/// Reads the kind's own key by a `distortion_shape`. One value alone is the most that passes.
Bounds<double> read_distortion_bounds(ExpectationReader& reader);

/// A reader for the shape's other keys, if the value is a map. `read_distortion_bounds` finishes that map.
std::optional<SectionReader> distortion_options(const ExpectationReader& reader);

inline constexpr const char* how_to_tighten_distortion = ", with a unit, as in 5% or -26dB";

} // namespace tapline::harness
