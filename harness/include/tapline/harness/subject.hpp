#pragma once

#include <tapline/unit/registry.hpp>

#include <filesystem>

namespace tapline::harness {

/// A unit or a plugin to be tested by itself, outside any scenario.
struct Subject {
    /// A built-in type, a plugin format such as "lv2", or a type of `modules` or of `units`.
    std::string type;
    /// The fields of its type. A path is relative to the working folder; an absolute one lets a saved failure
    /// run from any folder.
    Settings settings;
    /// The paths of libraries of units, which run in a child process.
    std::vector<std::filesystem::path> modules;
    /// Types that are part of this program, and run in it.
    Registry units;

    /// For a class with a static `describe()` and a constructor that takes `Settings`.
    template <std::derived_from<Unit> Type>
    static Subject of(Settings settings = {}) {
        Subject subject{Type::describe().type, std::move(settings), {}, {}};
        subject.units.add<Type>();
        return subject;
    }

    /// From the arguments of `tapline conform`: a `spec` such as "lv2:URI", "clap:PATH" or "unit:TYPE", and
    /// the values of `--id`, `--module` and `--param`. Throws `Error` if one is malformed. It loads nothing.
    static Subject parse(const std::string& spec, const std::string& id = {},
                         const std::vector<std::string>& modules = {},
                         const std::vector<std::string>& parameters = {});
};

} // namespace tapline::harness
