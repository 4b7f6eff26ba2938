#pragma once

#include <tapline/unit/description.hpp>
#include <tapline/unit/settings.hpp>

#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tapline {

class PluginType;

/// All that the rest of the project knows of one plugin format. Each format fills this in, in its own folder.
struct PluginFormat {
    /// The type of its nodes, and the word before the colon in a spec such as `clap:PATH`.
    std::string_view name;
    /// The format's name in a sentence, such as "CLAP".
    std::string_view title;
    /// One line for a reference table.
    std::string_view help;
    /// The Debian package that a build needs to host this format.
    std::string_view package;

    /// The fields by which a node names its plugin, among them `path`. All formats share the other fields.
    std::vector<Field> fields;
    /// The field that chooses among several plugins at one path.
    std::string_view id_field = "id";
    /// Whether a URI in `id_field` finds an installed plugin, with no path.
    bool is_found_by_uri = false;
    /// The word that stands for the path in help texts.
    std::string_view path_placeholder = "PATH";
    /// The ending of a folder that is one plugin, or empty if a plugin is always a file.
    std::string_view bundle_extension;

    /// Whether a host may call a plugin with no frames.
    bool allows_empty_blocks = true;
    /// Whether a plugin can state how long it sounds after its input ends.
    bool declares_tail = true;

    /// Loads the plugin that checked settings name, or throws `Error`. It is null in a build without the
    /// format.
    std::unique_ptr<PluginType> (*open)(const Settings&) = nullptr;

    bool is_built_in() const { return open != nullptr; }

    /// Returns a node's settings for the spec `name:target`. `id` may be empty. If the target is no URI,
    /// `locate` turns it into the path.
    Settings settings_for_spec(const std::string& target, const std::string& id,
                               const std::function<std::filesystem::path(const std::string&)>& locate) const;
};

/// Returns every format, built in or not, in the order that help texts show them.
std::span<const PluginFormat> plugin_formats();
std::vector<std::string> plugin_format_names();
/// Returns null if no format has this name.
const PluginFormat* find_plugin_format(std::string_view name);

/// Returns each way to name a plugin on the command line, such as "lv2:URI" and "clap:PATH".
std::vector<std::string> plugin_spec_forms();

/// Returns the titles of the formats that allow a block of no frames, joined by "and" for a message.
std::string formats_with_empty_blocks();

/// Whether the path ends as some format's bundles do.
bool has_bundle_extension(const std::filesystem::path& path);

/// Whether `add_hosts` adds this unit type, whose nodes therefore run code from outside Tapline.
bool is_host_type(std::string_view type);

} // namespace tapline
