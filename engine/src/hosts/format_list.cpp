#include "hosts/format_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace tapline {

std::span<const PluginFormat> plugin_formats() {
#define TAPLINE_DESCRIBE_PLUGIN_FORMAT(name) name##_format(),
    static const std::array formats{TAPLINE_EACH_PLUGIN_FORMAT(TAPLINE_DESCRIBE_PLUGIN_FORMAT)};
    return formats;
}

std::vector<std::string> plugin_format_names() {
    std::vector<std::string> names;
    for (const PluginFormat& format : plugin_formats()) {
        names.emplace_back(format.name);
    }
    return names;
}

const PluginFormat* find_plugin_format(std::string_view name) {
    const std::span formats = plugin_formats();
    const auto found = std::ranges::find(formats, name, &PluginFormat::name);
    return found == formats.end() ? nullptr : &*found;
}

std::vector<std::string> plugin_spec_forms() {
    std::vector<std::string> forms;
    for (const PluginFormat& format : plugin_formats()) {
        if (format.is_found_by_uri) {
            forms.push_back(fmt::format("{}:URI", format.name));
        }
        forms.push_back(fmt::format("{}:{}", format.name, format.path_placeholder));
    }
    return forms;
}

std::string formats_with_empty_blocks() {
    std::string titles;
    for (const PluginFormat& format : plugin_formats()) {
        if (format.allows_empty_blocks) {
            titles.append(titles.empty() ? "" : " and ").append(format.title);
        }
    }
    return titles;
}

bool has_bundle_extension(const std::filesystem::path& path) {
    return path.has_extension() && std::ranges::count(plugin_formats(), path.extension().native(),
                                                      &PluginFormat::bundle_extension) > 0;
}

Settings PluginFormat::settings_for_spec(
    const std::string& target, const std::string& id,
    const std::function<std::filesystem::path(const std::string&)>& locate) const {
    Settings settings;
    // A file's name may hold a colon too, so a file that exists wins.
    if (std::error_code absent; is_found_by_uri && target.find(':') != std::string::npos &&
                                !std::filesystem::exists(target, absent)) {
        settings.set(std::string{id_field}, target);
    } else {
        settings.set("path", locate(target).string());
    }
    if (!id.empty()) {
        settings.set(std::string{id_field}, id);
    }
    return settings;
}

Field plugin_path_field(std::string help, bool required) {
    return {.name = "path",
            .kind = FieldKind::path,
            .help = std::move(help),
            .required = required,
            .is_code = true};
}

Field plugin_id_field() {
    return {.name = "id",
            .kind = FieldKind::text,
            .help = "The id or name of the plugin to load, if the file contains several. The default is the "
                    "first plugin"};
}

} // namespace tapline
