#pragma once

#include <tapline/unit/registry.hpp>

namespace tapline::harness {

/// A type's buses and fields, as `tapline nodes TYPE` prints them.
std::string describe_type(const UnitDescription& type);

/// The reference page for every type, in Markdown.
std::string reference_page(const Registry& registry);

/// A plugin's buses, latency, parameters and presets, for a terminal. This configures it for 48000 Hz.
std::string describe_plugin(Unit& plugin);

} // namespace tapline::harness
