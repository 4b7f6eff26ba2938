#pragma once

#include <tapline/hosts/isolation.hpp>
#include <tapline/unit/registry.hpp>

namespace tapline::harness {

/// Where plugins, commands and modules run: in a child process, in this one, or not at all.
enum class ForeignCode : std::uint8_t { isolated, in_process, left_alone };

using Replacements = std::map<std::filesystem::path, std::filesystem::path>;

/// Where a scenario's units come from, and where they run.
struct Hosting {
    ForeignCode foreign_code = ForeignCode::isolated;
    /// How child processes are run. Its `modules` are ignored, since each scenario names its own.
    Isolation isolation;
    /// The one node that `isolation.on_render` hears of.
    std::string watched_node;
    /// Units that are part of this program, beside the built-in ones.
    std::shared_ptr<const Registry> own_units;
    /// Maps a file among `ScenarioSpec::code_files` to another build of it, which is loaded in its place.
    Replacements replaced_code;
    /// Whether plugins are asked how they show a bare number, for a warning. That runs more of their code.
    bool doubts_bare_numbers = true;
    /// For a scenario's program: the processor time that it may use while the virtual time stands still, in
    /// place of the usual, and how long its whole run may take.
    std::optional<std::chrono::milliseconds> program_patience;
    std::optional<std::chrono::milliseconds> program_timeout;

    bool has_own_type(const std::string& type) const;
};

/// The types that a scenario can name.
class UnitTypes {
public:
    UnitTypes() = default;
    explicit UnitTypes(const Hosting& hosting);

    /// Adds the module's types, unless foreign code is left alone. Throws `Error` if it is missing or cannot
    /// be loaded.
    void add_module(const std::filesystem::path& library, const Hosting& hosting);

    const Registry& registry() const { return *registry_; }
    const std::vector<std::filesystem::path>& modules() const { return modules_; }
    /// Whether the type is a plugin format, `command`, or one of a module's.
    bool is_foreign(const std::string& type) const;
    /// Makes the unit for a node, in a child if it is foreign or `isolated` and the hosting allows. Throws
    /// `Error`.
    std::unique_ptr<Unit> make(const std::string& type, const Settings& settings, const Hosting& hosting,
                               const std::string& node, bool isolated) const;

    /// False if a module was left alone or failed to load, so that any name may be a type.
    bool is_whole = true;

private:
    std::shared_ptr<const Registry> registry_;
    std::vector<std::filesystem::path> modules_;
    std::vector<std::string> from_modules_;
};

bool is_plugin_format(std::string_view type);

/// Finds a module or a plugin. A path is relative to `folder`. A bare name is looked for there and then in
/// the folders of `TAPLINE_PATH`, also as `NAME.so` and `libNAME.so`.
std::filesystem::path find_code(const std::filesystem::path& folder, const std::string& name);

} // namespace tapline::harness
