#include "golden/origin.hpp"

#include "text/map_reader.hpp"
#include "text/shape.hpp"
#include "text/text.hpp"
#include "trace/hash.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// Normalises a path, and keeps only the file name of an absolute one, so that a golden is the same anywhere.
std::string portable(std::string path) {
    std::ranges::replace(path, '\\', '/');
    const std::filesystem::path normal = std::filesystem::path{path}.lexically_normal();
    return printable((normal.is_absolute() ? normal.filename() : normal).string());
}

std::string spell(const Settings& settings, std::span<const Field> fields, const Unit& unit);

std::string spell(const Field& field, const Value& value, const Unit& unit) {
    return std::visit(
        [&]<typename Type>(const Type& given) {
            if constexpr (std::is_same_v<Type, Duration>) {
                return fmt::format("{}", unit.frames_of(given).count());
            } else if constexpr (std::is_same_v<Type, std::vector<Settings>>) {
                std::string text;
                for (const Settings& item : given) {
                    text += "{" + spell(item, field.items, unit) + "}";
                }
                return text;
            } else if constexpr (std::is_same_v<Type, std::vector<double>>) {
                return fmt::format("[{}]", fmt::join(given, ","));
            } else if constexpr (std::is_same_v<Type, std::vector<std::string>>) {
                std::string text;
                std::ranges::for_each(given, [&](const std::string& word) { text += in_quotes(word); });
                return text;
            } else if constexpr (std::is_same_v<Type, NamedValues>) {
                std::string text;
                std::ranges::for_each(given, [&](const auto& entry) {
                    text += in_quotes(entry.first) +
                            in_quotes(holds_paths(field) ? portable(entry.second) : entry.second);
                });
                return text;
            } else if constexpr (std::is_same_v<Type, std::string>) {
                return in_quotes(field.kind == FieldKind::path ? portable(given) : given);
            } else {
                return fmt::format("{}", given);
            }
        },
        value);
}

/// Defaults are left out, so that a release can add a field without changing any hash.
std::string spell(const Settings& settings, std::span<const Field> fields, const Unit& unit) {
    std::string text;
    for (const auto& [name, value] : settings.values()) {
        const Field& field = *std::ranges::find(fields, name, &Field::name);
        const std::string spelt = spell(field, value, unit);
        if (!field.is_code &&
            (field.fallback.empty() || spelt != spell(field, checked_value(field, field.fallback), unit))) {
            text += fmt::format(" {}={}", name, spelt);
        }
    }
    return text;
}

std::string spell(const Bus& bus) {
    return fmt::format("{}.{}", in_quotes(bus.node->name()), bus.index);
}

void add_paths(const Settings& settings, std::span<const Field> fields, std::vector<std::string>& paths) {
    for (const Field& field : fields) {
        if (field.kind == FieldKind::path && !field.is_code && settings.has(field.name)) {
            paths.push_back(settings.text(field.name));
        } else if (holds_paths(field) && settings.has(field.name)) {
            for (const auto& [name, path] : settings.named_values(field.name)) {
                paths.push_back(path);
            }
        } else if (field.kind == FieldKind::list && settings.has(field.name)) {
            for (const Settings& item : settings.list(field.name)) {
                add_paths(item, field.items, paths);
            }
        }
    }
}

// Stored goldens hold hashes of the lines below, so their text may never change.

/// The lines for each node's settings and for each of its input buses, by its name.
std::map<std::string, std::vector<std::string>> lines_of_nodes(const PreparedScenario& prepared) {
    std::map<std::string, std::vector<std::string>> lines;
    for (const NodeSpec* node : prepared.scenario.all_nodes()) {
        lines[node->name].push_back(
            fmt::format("node {} {}{}{}", in_quotes(node->name), node->description->type,
                        spell(node->settings, node->description->fields, prepared.unit_of(node->name)),
                        node->bypassed ? " bypassed" : ""));
    }
    for (Node* node : prepared.engine->nodes()) {
        std::map<std::size_t, std::string> sources;
        for (std::size_t index = 0; index < node->input_buses().size(); ++index) {
            sources[index];
        }
        for (const auto& [from, to] : prepared.engine->connections_into(*node)) {
            sources[to.index] += " " + spell(from);
        }
        for (const auto& [index, names] : sources) {
            lines[node->name()].push_back("into " + spell({*node, index}) + names);
        }
    }
    return lines;
}

std::map<std::string, std::string> hashes_of_nodes(const PreparedScenario& prepared) {
    const auto events_of = [&](const std::string& node) {
        const auto found = prepared.events_text_by_node.find(node);
        return found == prepared.events_text_by_node.end() ? std::string_view{} : found->second;
    };
    const std::string shared =
        fmt::format("{} {} {}\n{}\n{}\n{}", prepared.format.rate.hz(), prepared.format.channels,
                    to_string(prepared.scenario.layout), prepared.scenario.tempo_text,
                    prepared.scenario.device.text, events_of(""));
    std::map<std::string, std::string> hashes;
    for (const auto& [name, lines] : lines_of_nodes(prepared)) {
        // An offline node hears all its input before it sounds, so only there does the render's length count.
        const FrameCount length = prepared.unit_of(name).description().offline ? prepared.length : 0;
        Hash hash;
        hash.add(shared);
        hash.add(fmt::format("{}\n{}\n", length.count(), fmt::join(lines, "\n")));
        hash.add(events_of(name));
        hashes[name] = hash.text().substr(0, 16);
    }
    return hashes;
}

/// The format and the length are left out, since the program chooses them.
std::string hash_of_program(const ScenarioSpec& scenario) {
    Hash hash;
    for (const std::string& word : scenario.program->argv) {
        hash.add(in_quotes(word.starts_with('/') ? portable(word) : word));
    }
    for (const auto& [name, value] : scenario.program->variables) {
        hash.add(fmt::format("\nenv {} {}", in_quotes(name), in_quotes(value)));
    }
    for (const TapSpec& tap : scenario.device_taps) {
        hash.add(
            fmt::format("\ntap {} {} {}", in_quotes(tap.name), tap.bus.node, time_text(tap.buffer_size)));
    }
    const bool runs_to_the_end = scenario.program->exit != ProgramSpec::Exit::status && scenario.duration;
    hash.add(fmt::format("\n{} {} {}\n", scenario.rate.value_or(SampleRate{0}).hz(),
                         scenario.channels.value_or(0),
                         runs_to_the_end ? time_text(*scenario.duration) : ""));
    hash.add(scenario.device.text);
    return hash.text();
}

std::string hash_of_meaning(const PreparedScenario& prepared) {
    std::vector<std::string> lines{fmt::format("engine {} {} {}", prepared.format.rate.hz(),
                                               prepared.format.channels, prepared.length.count())};
    for (const auto& [name, own] : lines_of_nodes(prepared)) {
        lines.insert(lines.end(), own.begin(), own.end());
    }
    for (const std::vector<TapPlan>* taps : {&prepared.taps, &prepared.midi_taps}) {
        for (const TapPlan& tap : *taps) {
            lines.push_back(fmt::format("tap {} {} {}", in_quotes(tap.spec.name), spell(tap.bus),
                                        tap.buffer_size.count()));
        }
    }
    std::ranges::sort(lines);

    Hash hash;
    for (const std::string& line : lines) {
        hash.add(line + "\n");
    }
    hash.add(prepared.events_text);
    hash.add(prepared.scenario.tempo_text);
    hash.add(prepared.scenario.device.text);
    hash.add(prepared.scenario.logs_beats ? "beats" : "");
    hash.add(prepared.scenario.logs_parameters ? "parameters" : "");
    return hash.text();
}

} // namespace

std::vector<std::string> input_files(const ScenarioSpec& scenario) {
    std::vector<std::string> paths;
    for (const NodeSpec* node : scenario.all_nodes()) {
        if (node->description != nullptr) {
            add_paths(node->settings, node->description->fields, paths);
        }
    }
    paths.insert(paths.end(), scenario.device.files.begin(), scenario.device.files.end());
    if (scenario.program) {
        paths.insert(paths.end(), scenario.program->files.begin(), scenario.program->files.end());
    }
    std::ranges::sort(paths);
    paths.erase(std::ranges::unique(paths).begin(), paths.end());
    return paths;
}

Origin origin_of(const PreparedScenario& prepared) {
    Origin origin = prepared.scenario.program
                        ? Origin{.scenario = hash_of_program(prepared.scenario)}
                        : Origin{.scenario = hash_of_meaning(prepared), .nodes = hashes_of_nodes(prepared)};
    for (const std::string& path : input_files(prepared.scenario)) {
        origin.files[portable(path)] += hash_of_file(prepared.scenario.resolve(path));
    }
    return origin;
}

std::set<std::string> changed_nodes(const Origin& recorded, const PreparedScenario& prepared) {
    const Origin now = origin_of(prepared);
    const auto is_changed_file = [&](const std::string& path) {
        const auto old = recorded.files.find(portable(path));
        return old == recorded.files.end() || old->second != now.files.at(old->first);
    };
    const bool has_new_device = std::ranges::any_of(prepared.scenario.device.files, is_changed_file);
    std::set<std::string> changed;
    for (const auto& [name, hash] : now.nodes) {
        const auto old = recorded.nodes.find(name);
        if (has_new_device ||
            (old == recorded.nodes.end() ? recorded.scenario != now.scenario : old->second != hash)) {
            changed.insert(name);
        }
    }
    for (const NodeSpec* node : prepared.scenario.all_nodes()) {
        std::vector<std::string> paths;
        add_paths(node->settings, node->description->fields, paths);
        if (std::ranges::any_of(paths, is_changed_file)) {
            changed.insert(node->name);
        }
    }
    return changed;
}

std::vector<std::string> describe_changes(const Origin& recorded, const Origin& now) {
    std::vector<std::string> changes;
    if (recorded.scenario != now.scenario) {
        changes.emplace_back("the scenario has changed since the golden was recorded");
    }
    for (const auto& [path, hash] : now.files) {
        if (const auto old = recorded.files.find(path); old != recorded.files.end() && old->second != hash) {
            changes.push_back(
                fmt::format("the input file '{}' has changed since the golden was recorded", path));
        }
    }
    return changes;
}

} // namespace tapline::harness
