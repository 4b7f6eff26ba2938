#pragma once

// What the file of a built-in unit needs. To add one, copy dynamics/gain.cpp and list it in
// builtin_units.inl.

#include <tapline/unit/registry.hpp>

namespace tapline::units {

/// The identity of a unit that Tapline makes. No two may have both the same type and the same subtype.
Identity builtin_identity(FourCC type, FourCC subtype, const std::string& name);

/// Makes a unit's calls in a graph cheaper. Its `on_render` must call no library but the engine's own `dsp`,
/// and must send no MIDI and no notice. Its latency must be fixed.
void declare_self_contained(Unit& unit);

/// The `layout` field, for a unit that lets its user say which speakers its output is for.
Field layout_field();
/// The value of that field.
ChannelLayout layout_of(const Settings& settings);
/// Returns the format with that layout. Throws `invalid_value` if the layout is for another channel count.
Format with_layout(Format format, ChannelLayout layout);

#define TAPLINE_BUILTIN_UNIT(type) void register_##type(Registry& registry)
#include "units/builtin_units.inl"
#undef TAPLINE_BUILTIN_UNIT

} // namespace tapline::units
