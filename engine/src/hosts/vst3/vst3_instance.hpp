#pragma once

#include "hosts/plugin.hpp"
#include "hosts/vst3/vst3_parts.hpp"

namespace tapline::vst3 {

/// Makes an instance, which must not outlive `plugin`. Throws `load_failed`.
std::unique_ptr<Plugin> make_instance(const PluginClass& plugin);
/// Returns what an instance says of itself, which is all but the plugin's identity.
PluginInfo describe_instance(const PluginClass& plugin);

} // namespace tapline::vst3
