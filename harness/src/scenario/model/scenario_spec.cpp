#include "scenario/model/scenario_spec.hpp"

#include <algorithm>
#include <iterator>

namespace tapline::harness {

std::optional<std::string> Tolerance::flaw_in_max_error() const {
    if (max_error && (*max_error < 0 || *max_error >= 1)) {
        return "'max_error' must be a level from 0 to below full scale; write it as -90dB or 0.00003";
    }
    return std::nullopt;
}

bool Tolerance::admits(const Tolerance& measured) const {
    return !is_exact() && (!max_error || (measured.max_error && measured.max_error <= max_error)) &&
           (!snr || measured.snr >= snr) && (!spectral || measured.spectral >= spectral);
}

const std::vector<std::string>& store_names() {
    static const std::vector<std::string> names{"audio", "hash", "compact", "summary"};
    return names;
}

std::vector<const NodeSpec*> ScenarioSpec::all_nodes() const {
    std::vector<const NodeSpec*> all;
    std::ranges::transform(nodes, std::back_inserter(all), [](const NodeSpec& node) { return &node; });
    std::ranges::transform(processing_taps, std::back_inserter(all),
                           [](const ProcessingTapSpec& tap) { return &tap.processor; });
    return all;
}

std::filesystem::path ScenarioSpec::resolve(std::string path) const {
    std::ranges::replace(path, '\\', '/');
    return file.parent_path() / path;
}

std::filesystem::path ScenarioSpec::resolve_code(const std::string& path) const {
    const std::filesystem::path found =
        path.find_first_of("/\\") == std::string::npos ? find_code(file.parent_path(), path) : resolve(path);
    return replaced_code.contains(found) ? replaced_code.at(found) : found;
}

std::set<std::filesystem::path> ScenarioSpec::code_files() const {
    std::set<std::filesystem::path> files(types.modules().begin(), types.modules().end());
    for (const NodeSpec* node : all_nodes()) {
        if (is_foreign(*node) && is_plugin_format(node->description->type) && node->settings.has("path")) {
            files.insert(resolve_code(node->settings.text("path")));
        }
    }
    return files;
}

bool ScenarioSpec::is_foreign(const NodeSpec& node) const {
    return node.description != nullptr && types.is_foreign(node.description->type);
}

} // namespace tapline::harness
