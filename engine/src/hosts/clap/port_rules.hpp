#pragma once

#include "hosts/clap/audio_ports.hpp"

/// CLAP's rules for audio ports that take both sides, or further calls, to judge. They tell the plugin's
/// `Contract`.
namespace tapline::clap {

/// Holds the present ports to each other, and to the extensions that their types call for.
void check_ports(Instance& plugin, const Sides<PortList>& ports);

/// Holds the ports that a plugin has after a configuration was selected to what it lists for that one.
void check_selected(Instance& plugin, const PortsConfig& config, const Sides<PortList>& ports);

} // namespace tapline::clap
