#include "golden/origin.hpp"

#include "text/text.hpp"
#include "trace/hash.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tapline {
namespace {

/// A golden holds no absolute path, and spells the others one way.
std::string portable(std::string path) {
    std::ranges::replace(path, '\\', '/');
    const std::filesystem::path normal = std::filesystem::path{path}.lexically_normal();
    return printable((normal.is_absolute() ? normal.filename() : normal).string());
}

std::string spell(const Settings& settings, std::span<const Field> fields, SampleRate rate);

std::string spell(const Field& field, const Value& value, SampleRate rate) {
    return std::visit(
        [&]<typename Type>(const Type& given) {
            if constexpr (std::is_same_v<Type, Duration>) {
                return fmt::format("{}", given.frames(rate).count());
            } else if constexpr (std::is_same_v<Type, std::vector<Settings>>) {
                std::string text;
                for (const Settings& item : given) {
                    text += "{" + spell(item, field.items, rate) + "}";
                }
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
std::string spell(const Settings& settings, std::span<const Field> fields, SampleRate rate) {
    std::string text;
    for (const auto& [name, value] : settings.values()) {
        const Field& field = *std::ranges::find(fields, name, &Field::name);
        const std::string spelt = spell(field, value, rate);
        if (field.fallback.empty() || spelt != spell(field, checked_value(field, field.fallback), rate)) {
            text += fmt::format(" {}={}", name, spelt);
        }
    }
    return text;
}

std::string spell(const Bus& bus) {
    return fmt::format("{}.{}", in_quotes(bus.node->name()), bus.index);
}

std::string hash_of_meaning(const Rig& rig) {
    const Engine& engine = *rig.engine;
    std::vector<std::string> lines{
        fmt::format("engine {} {} {}", rig.format.rate.hz(), rig.format.channels, rig.length.count())};
    for (const NodeSpec& node : rig.scenario.nodes) {
        lines.push_back(fmt::format(
            "node {} {}{}", in_quotes(node.name), node.description->type,
            spell(node.settings, node.description->fields, engine.find(node.name)->unit().rate())));
    }
    for (Node* node : engine.nodes()) {
        for (std::size_t index = 0; index < node->input_buses().size(); ++index) {
            std::string& line = lines.emplace_back("into " + spell({*node, index}));
            for (const Bus& source : engine.sources({*node, index})) {
                line += " " + spell(source);
            }
        }
    }
    for (const TapPlan& tap : rig.taps) {
        lines.push_back(
            fmt::format("tap {} {} {}", in_quotes(tap.spec.name), spell(tap.bus), tap.buffer_size.count()));
    }
    std::ranges::sort(lines);

    Hash hash;
    for (const std::string& line : lines) {
        hash.add(line + "\n");
    }
    for (const EventSpec& event : rig.scenario.events) {
        const Unit& unit = engine.find(event.node)->unit();
        const Field& field = unit.parameters()[static_cast<std::size_t>(unit.parameter_id(event.parameter))];
        hash.add(fmt::format("set {} {} {} {} {}\n", event.at.frames(rig.format.rate).count(),
                             in_quotes(event.node), field.name,
                             std::get<double>(checked_value(field, event.value)),
                             event.ramp.frames(rig.format.rate).count()));
    }
    return hash.text();
}

} // namespace

std::vector<std::string> input_files(const Scenario& scenario) {
    std::vector<std::string> paths;
    for (const NodeSpec& node : scenario.nodes) {
        for (const Field& field : node.description->fields) {
            if (field.kind == FieldKind::path && node.settings.has(field.name)) {
                paths.push_back(node.settings.text(field.name));
            }
        }
    }
    std::ranges::sort(paths);
    paths.erase(std::ranges::unique(paths).begin(), paths.end());
    return paths;
}

Origin origin_of(const Rig& rig) {
    Origin origin{.scenario = hash_of_meaning(rig)};
    for (const std::string& path : input_files(rig.scenario)) {
        origin.files[portable(path)] += hash_of_file(rig.scenario.resolve(path));
    }
    return origin;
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

} // namespace tapline
