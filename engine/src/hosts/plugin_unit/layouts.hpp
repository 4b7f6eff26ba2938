#pragma once

#include "hosts/plugin.hpp"

namespace tapline {

/// What the graph and the node's field `channels` ask of a plugin's buses.
struct LayoutWish {
    /// The channels that arrive at each input bus, or 0 if nothing is connected.
    std::vector<std::size_t> arriving;
    /// The channels that the user has stated for each bus, or 0.
    BusLayout stated;

    friend bool operator==(const LayoutWish&, const LayoutWish&) = default;
};

/// Reads the field `channels`. Throws `no_such_bus` or `invalid_value`, which blame the entry.
BusLayout read_stated_channels(const PluginInfo& info, const NamedValues& channels);

/// Arranges the layout nearest to the wish that the plugin takes, and returns it. Throws `invalid_format` if
/// it takes none with the stated channels.
BusLayout negotiate_layout(Plugin& plugin, const PluginInfo& info, const LayoutWish& wish);

/// Does the work of `HostedPlugin::supported_layouts`, and leaves the plugin in any layout.
std::vector<BusLayout> find_supported_layouts(Plugin& plugin, const PluginInfo& info);

} // namespace tapline
