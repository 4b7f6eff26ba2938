#include "golden/stored/node_hashes.hpp"

#include "text/map_reader.hpp"
#include "text/text.hpp"
#include "trace/hash.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

std::string node_hashes_text(const Origin& origin) {
    std::string text = fmt::format("scenario: \"{}\"\nnodes:\n", origin.scenario);
    for (const auto& [name, hash] : origin.nodes) {
        text += fmt::format("  {}: \"{}\"\n", in_quotes(name), hash);
    }
    return text;
}

/// Covers the scenario's hash too, so one comparison shows both that the file is whole and that it fits.
std::string node_hashes_check(const Origin& origin) {
    Hash hash;
    hash.add(node_hashes_text(origin));
    return hash.text().substr(0, 16);
}

} // namespace

void write_node_hashes(const Origin& origin, const std::filesystem::path& folder) {
    write_file(folder / node_hashes_name, [&](std::ostream& out) {
        out << fmt::format(
            "# Written by `tapline update`, to name the suspects of a failure.\n{}check: \"{}\"\n",
            node_hashes_text(origin), node_hashes_check(origin));
    });
}

void read_node_hashes(const std::filesystem::path& folder, Origin& origin) {
    const std::filesystem::path file = folder / node_hashes_name;
    if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored)) {
        return;
    }
    Diagnostics unreported(short_path(file));
    const YamlDocument document(file, unreported);
    if (document.root() == nullptr) {
        return;
    }
    MapReader top(*document.root(), "the hashes of nodes", unreported);
    Origin found{.scenario = origin.scenario};
    for (const auto& [name, hash] : entries_of(top.find("nodes"), "nodes", unreported)) {
        found.nodes[name->text] = hash->text;
    }
    const auto says = [&](const char* key, const std::string& text) {
        const YamlNode* value = top.find(key);
        return value != nullptr && value->text == text;
    };
    if (says("scenario", origin.scenario) && says("check", node_hashes_check(found))) {
        origin.nodes = std::move(found.nodes);
    }
}

} // namespace tapline::harness
