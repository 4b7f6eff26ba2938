#pragma once

#include "hosts/clap/preset_api.hpp"

#include <optional>

namespace tapline::clap {

struct ListedPreset {
    std::string name;
    /// A preset inside the plugin has no path, and one that fills its file has no key.
    std::optional<std::string> path;
    std::optional<std::string> key;
    std::vector<std::string> plugin_ids;

    PresetPlace place() const { return path ? PresetPlace::file : PresetPlace::plugin; }
};

/// Returns the presets that a file's providers list, in a fixed order. The user's own are left out, because
/// they differ between machines. Throws `unit_failed` if a provider fails or breaks a rule.
std::vector<ListedPreset> search_presets(const PresetFactory& factory);

inline const char* or_null(const std::optional<std::string>& text) {
    return text ? text->c_str() : nullptr;
}

} // namespace tapline::clap
