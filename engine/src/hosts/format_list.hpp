#pragma once

#include "hosts/plugin_format.hpp"

/// To add a plugin format, define `NAME_format()` in a folder of its own, and add its name here.
#define TAPLINE_EACH_PLUGIN_FORMAT(X) X(lv2) X(clap) X(vst3)

namespace tapline {

#define TAPLINE_DECLARE_PLUGIN_FORMAT(name) PluginFormat name##_format();
TAPLINE_EACH_PLUGIN_FORMAT(TAPLINE_DECLARE_PLUGIN_FORMAT)

/// Returns the field `path`, for a format's description.
Field plugin_path_field(std::string help, bool required);
/// Returns the field `id`, which `choose_plugin` reads.
Field plugin_id_field();

} // namespace tapline
