#pragma once

#include <tapline/unit/registry.hpp>

#include <filesystem>

/// Foreign code, loaded into this process. `isolation.hpp` runs the same in a child.
namespace tapline {

/// Adds the types `lv2`, `clap`, `vst3` and `command`. Making one of them runs the code that it names.
void add_hosts(Registry& registry);

/// Loads a library made with `TAPLINE_MODULE`, for good, and adds its units. Throws `file_unreadable`, or
/// `load_failed`, also for a module that was built against another version.
void add_module(Registry& registry, const std::filesystem::path& library);

} // namespace tapline
