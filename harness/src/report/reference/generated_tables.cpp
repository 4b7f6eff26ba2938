#include "report/reference/generated_tables.hpp"

#include "report/reference/key_table.hpp"
#include "report/reference/kind_tables.hpp"
#include "scenario/model/timing_profile.hpp"
#include "scenario/read/sections.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace tapline::harness {
namespace {

constexpr std::string_view block_start = "<!-- generated: ";
constexpr std::string_view block_name_end = " -->\n";
constexpr std::string_view block_end = "<!-- end -->";

const Shape& section_shape(std::string_view name) {
    return scenario_shape().key(name).shape;
}

/// The keys of one kind of device, without those that manual mode, and so every device, has.
std::string device_table(const std::string& backend) {
    const std::vector<Key> shared = keys_inside(device_shape_for({}));
    std::vector<Key> keys = keys_inside(device_shape_for({.backend = backend}), {"faults", "capture"});
    std::erase_if(keys, [&](const Key& key) { return std::ranges::count(shared, key.name, &Key::name) > 0; });
    return key_table(keys);
}

std::string shared_device_table() {
    std::vector<Key> keys = keys_inside(device_shape_for({}));
    std::ranges::find(keys, "backend", &Key::name)->shape = words(all_backend_names());
    return key_table(keys);
}

/// Each verb, followed by its other keys but for `at`, which every event has.
std::string event_table() {
    std::vector<TableRow> rows;
    for (const Key& verb : event_verbs()) {
        std::vector<Key> keys = keys_inside(verb.shape);
        std::erase_if(keys, [](const Key& key) { return key.name == "at"; });
        std::ranges::stable_partition(keys, [&](const Key& key) { return key.name == verb.name; });
        for (const Key& key : keys) {
            TableRow& row = rows.emplace_back(key_row(key));
            const bool is_verb = key.name == verb.name;
            row.insert(row.begin() + (is_verb ? 1 : 0), "");
            if (is_verb) {
                row.back().clear();
            }
        }
    }
    return markdown_table({"event", "with", "meaning", "takes", "default"}, rows);
}

/// A fault has one of these keys, so none of them is required by itself.
std::string fault_table() {
    std::vector<TableRow> rows;
    for (const Key& key : keys_inside(fault_shape())) {
        rows.emplace_back(key_row(key)).pop_back();
    }
    return markdown_table({"key", "meaning", "takes"}, rows);
}

const std::string& table_named(const std::string& name, const std::vector<GeneratedTable>& tables) {
    const auto table = std::ranges::find(tables, name, &GeneratedTable::name);
    if (table == tables.end()) {
        std::vector<std::string> names(tables.size());
        std::ranges::transform(tables, names.begin(), &GeneratedTable::name);
        throw std::runtime_error(
            fmt::format("there is no generated table '{}'; {}", name, suggest(name, names)));
    }
    return table->markdown;
}

} // namespace

std::vector<GeneratedTable> generated_tables() {
    std::vector<GeneratedTable> tables{
        {"sections", key_table(scenario_shape().as_map().keys)},
        {"engine", key_table(keys_inside(section_shape("engine")))},
        {"node", key_table(keys_inside(common_node_shape()))},
        {"tap", key_table(keys_inside(section_shape("taps"), {"tolerance"}))},
        {"tolerance", key_table(keys_inside(section_shape("tolerance")))},
        {"processing tap", key_table(keys_inside(section_shape("processing_taps")))},
        {"events", event_table()},
        {"transport", key_table(keys_inside(section_shape("transport")))},
        {"program", key_table(keys_inside(section_shape("program")))},
        {"device", shared_device_table()},
        {"real device", device_table(backend_names().front())},
        {"simulator", device_table(simulator_backend)},
        {"faults", fault_table()},
        {"capture",
         key_table(keys_inside(device_shape_for({.backend = simulator_backend}).key("capture").shape))},
        {"profile file", key_table(keys_inside(profile_file_shape()))},
        {"budget", key_table(keys_inside(section_shape("budget")))},
    };
    std::ranges::move(kind_tables(), std::back_inserter(tables));
    return tables;
}

std::string refreshed_page(std::string_view page) {
    const std::vector<GeneratedTable> tables = generated_tables();
    std::string fresh;
    while (!page.empty()) {
        const std::string_view line = page.substr(0, std::min(page.find('\n'), page.size() - 1) + 1);
        page.remove_prefix(line.size());
        fresh += line;
        // Only a whole line is a mark, so that prose can speak of one.
        if (!line.starts_with(block_start) || !line.ends_with(block_name_end)) {
            continue;
        }
        const std::string name{
            line.substr(block_start.size(), line.size() - block_start.size() - block_name_end.size())};
        const std::size_t end = page.find(block_end);
        if (end == std::string_view::npos || page.find(block_start) < end) {
            throw std::runtime_error(
                fmt::format("the generated table '{}' has no end; put {} after it", name, block_end));
        }
        // The blank lines keep every Markdown renderer from taking the table for a part of the comment.
        fresh += "\n" + table_named(name, tables) + "\n";
        page.remove_prefix(end);
    }
    return fresh;
}

} // namespace tapline::harness
