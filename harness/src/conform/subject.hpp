#pragma once

#include "scenario/model/hosting.hpp"

namespace tapline::harness {

/// A unit or a plugin to check or describe, outside any scenario.
struct Subject {
    std::string type;
    /// Each value may be typed, or text as in a scenario. Paths should be absolute, so that a saved failure
    /// runs from any folder.
    Settings settings;
    std::vector<std::filesystem::path> modules;

    /// Whether the text begins with `lv2:`, `clap:`, `vst3:` or `unit:`.
    static bool is_spec(std::string_view text);
    /// Reads a subject as the command line gives it. `id` picks one plugin of a file, and each of
    /// `parameters` is `NAME=VALUE`. Throws `invalid_value`.
    static Subject parse(const std::string& spec, const std::string& id,
                         const std::vector<std::string>& modules, const std::vector<std::string>& parameters);

    /// The standard types and those of the modules. Throws `Error` if a module cannot be loaded.
    UnitTypes types(const Hosting& hosting) const;
    /// Throws `Error` if the type or a setting is wrong, or the unit cannot be loaded.
    std::unique_ptr<Unit> make(const Hosting& hosting) const;
};

} // namespace tapline::harness
