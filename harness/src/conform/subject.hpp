#pragma once

#include "scenario/model/hosting.hpp"

namespace tapline::harness {

/// A unit or a plugin to be looked at, outside any scenario.
struct Subject {
    std::string type;
    /// Only text and `NamedValues` can be written into a scenario. Paths are absolute.
    Settings settings;
    std::vector<std::filesystem::path> modules;

    /// Whether it begins with `lv2:`, `clap:`, `vst3:` or `unit:`.
    static bool is_spec(std::string_view text);
    /// `parameters` are `NAME=VALUE`. Throws `Error`.
    static Subject parse(const std::string& spec, const std::string& id,
                         const std::vector<std::string>& modules, const std::vector<std::string>& parameters);

    /// Throws `Error`.
    UnitTypes types(const Hosting& hosting) const;
    std::unique_ptr<Unit> make(const Hosting& hosting) const;
};

} // namespace tapline::harness
