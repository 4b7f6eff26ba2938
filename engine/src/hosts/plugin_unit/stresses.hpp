#pragma once

#include "hosts/plugin.hpp"

namespace tapline {

/// Returns each `Stress` that the plugin and its format allow.
std::vector<Stress> stresses_allowed_by(const PluginInfo& info);

/// Gives the plugin the damaged states that a stress calls for, if any.
void restore_damaged_states(Plugin& plugin, Stress stress);

} // namespace tapline
