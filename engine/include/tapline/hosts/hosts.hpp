#pragma once

#include <tapline/unit/registry.hpp>

#include <filesystem>

/// Plugins, modules and commands as units in this process, where their crash is this program's.
/// `isolation.hpp` runs them in a child process.
namespace tapline {

/// [setup] Adds the types `lv2`, `clap`, `vst3` and `command`. Nothing is loaded until a unit is made, which
/// runs the plugin that it names, or throws `unsupported` if the build lacks the format. Throws
/// `duplicate_name` if the registry already has one of these types.
void add_hosts(Registry& registry);

/// [setup] Loads a library that was made with `TAPLINE_MODULE`, and adds its units. The library is never
/// unloaded. Throws `file_unreadable` if the file does not exist, and `load_failed` if it cannot be loaded,
/// is no module, or was built for another version or standard library. What the module's own function throws
/// is passed on.
void add_module(Registry& registry, const std::filesystem::path& library);

} // namespace tapline
