#include "scenario/read/sections.hpp"
#include "text/text.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tapline::harness {
namespace {

bool check_node_name(const YamlNode& name, Diagnostics& diagnostics) {
    const std::string& text = name.text;
    if (text == "input" || text == "output") {
        diagnostics.error(name.place,
                          fmt::format("'{}' is the engine's own node; choose another name", text));
        return false;
    }
    if (text.empty() || text != trimmed(text) || text != printable(text) ||
        text.find('.') != std::string::npos || text.find("->") != std::string::npos) {
        diagnostics.error(
            name.place, fmt::format("'{}' cannot name a node; use printable text without '.' or '->'", text));
    }
    return true;
}

NodeSpec read_node(const YamlNode& name, const YamlNode& body, const UnitTypes& types,
                   Diagnostics& diagnostics) {
    NodeSpec node{.name = name.text, .place = name.place, .flawed = true};
    const std::size_t errors_before = diagnostics.error_count();
    MapReader reader(body, fmt::format("node '{}'", node.name), diagnostics);
    const YamlNode* type = reader.find("type");
    if (type == nullptr) {
        diagnostics.error(name.place,
                          fmt::format("node '{0}' needs a 'type'; write it as `{0}: {{type: gain, ...}}`, "
                                      "with a space after the colon and a type from `tapline nodes`",
                                      node.name));
        return node;
    }
    try {
        const Registry& registry = types.registry();
        const bool is_component = type->text.find(':') != std::string::npos;
        const std::vector<std::string> found =
            is_component ? registry.search(parse_component(type->text)) : std::vector<std::string>{};
        node.description = &registry.describe(found.empty() ? type->text : found.front());
    } catch (const Error& error) {
        if (types.is_whole) {
            diagnostics.error(type->place, error.what());
        }
        return node;
    }
    std::vector<Field> fields = node.description->fields;
    // What a preset leaves missing is found when the unit is made.
    if (!node.description->presets.empty() && reader.has("preset")) {
        std::ranges::for_each(fields, [](Field& field) { field.required = false; });
    }
    node.settings = reader.settings(fields);
    node.bypassed = reader.get<bool>({.name = "bypass", .kind = FieldKind::boolean}).value_or(false);
    node.field_places["bypass"] = reader.place_of("bypass");
    node.isolated = reader.get<bool>({.name = "isolate", .kind = FieldKind::boolean}).value_or(false);
    for (const auto& [field, value] : node.settings.values()) {
        node.field_places[field] = reader.place_of(field);
        if (std::holds_alternative<NamedValues>(value)) {
            for (const auto& [key, entry] : entries_of(reader.find(field), field, diagnostics)) {
                node.field_places[field + "." + key->text] = key->place;
            }
        }
    }
    reader.finish();
    node.flawed = diagnostics.error_count() > errors_before;
    return node;
}

/// The buses of `a -> b -> c`, each with its own column.
std::vector<BusSpec> parse_chain(const YamlNode& chain) {
    constexpr std::string_view arrow = "->";
    const std::string_view text = chain.text;
    std::vector<BusSpec> buses;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(arrow, start), text.size());
        const std::string_view word = trimmed(text.substr(start, end - start));
        const int column =
            chain.place.column + (chain.quoted ? 1 : 0) + static_cast<int>(word.data() - text.data());
        buses.push_back(
            parse_bus(word, {.line = chain.place.line, .column = column, .file = chain.place.file}));
        start = end + arrow.size();
    }
    return buses;
}

} // namespace

BusSpec parse_bus(std::string_view text, Place place) {
    const std::size_t dot = text.find('.');
    return {.node = std::string{text.substr(0, dot)},
            .bus = std::string{dot == std::string_view::npos ? "" : text.substr(dot + 1)},
            .place = place};
}

void read_modules(const YamlNode* section, const Hosting& hosting, ScenarioSpec& scenario,
                  Diagnostics& diagnostics) {
    scenario.types = UnitTypes(hosting);
    for (const YamlNode* item : items_of(section, "modules", diagnostics)) {
        const std::optional<Value> path =
            read_value(*item, {.name = "modules", .kind = FieldKind::path, .is_code = true}, diagnostics);
        try {
            if (path) {
                scenario.types.add_module(scenario.resolve_code(std::get<std::string>(*path)), hosting);
            }
        } catch (const Error& error) {
            if (error.code() == ErrorCode::unit_crashed) {
                throw Error(error.code(), fmt::format("module '{}': {}", item->text, error.what()));
            }
            diagnostics.error(item->place, error.what());
        }
    }
}

std::vector<NodeSpec> read_nodes(const YamlNode* section, const UnitTypes& types, Diagnostics& diagnostics) {
    std::vector<NodeSpec> nodes;
    for (const auto& [name, body] : entries_of(section, "nodes", diagnostics)) {
        NodeSpec node = read_node(*name, *body, types, diagnostics);
        if (check_node_name(*name, diagnostics)) {
            nodes.push_back(std::move(node));
        }
    }
    return nodes;
}

std::vector<ProcessingTapSpec> read_processing_taps(const YamlNode* section, const UnitTypes& types,
                                                    Diagnostics& diagnostics) {
    std::vector<ProcessingTapSpec> taps;
    for (const auto& [name, body] : entries_of(section, "processing_taps", diagnostics)) {
        MapReader reader(*body, fmt::format("processing tap '{}'", name->text), diagnostics);
        const auto source =
            reader.get<std::string>({.name = "source", .kind = FieldKind::text, .required = true});
        const auto position = reader.get<std::string>(
            {.name = "position", .kind = FieldKind::choice, .choices = {"before_effects", "after_effects"}});
        const YamlNode* processor = reader.require("processor", "a unit, such as {type: limiter}");
        reader.finish();
        if (check_node_name(*name, diagnostics) && source && processor != nullptr) {
            taps.push_back({.processor = read_node(*name, *processor, types, diagnostics),
                            .source = {.node = *source, .place = reader.place_of("source")},
                            .position = position == "after_effects" ? TapPosition::after_effects
                                                                    : TapPosition::before_effects});
        }
    }
    return taps;
}

std::vector<ConnectionSpec> read_connections(const YamlNode* section, Diagnostics& diagnostics) {
    const bool single = section != nullptr && section->is(YamlNode::Kind::scalar);
    std::vector<ConnectionSpec> connections;
    for (const YamlNode* chain :
         single ? std::span{&section, 1} : items_of(section, "connect", diagnostics)) {
        const std::vector<BusSpec> buses = parse_chain(*chain);
        if (buses.size() < 2) {
            diagnostics.error(chain->place,
                              "this is not a connection; write it as `source -> effect -> output`");
        }
        for (std::size_t index = 1; index < buses.size(); ++index) {
            const BusSpec& to = buses[index];
            BusSpec from = buses[index - 1];
            // Inside a chain, a bus is the one that the signal enters by; it leaves by the first.
            if (index > 1) {
                from.bus.clear();
            }
            if (from.node.empty() || to.node.empty()) {
                diagnostics.error((to.node.empty() ? to : from).place,
                                  "a node is missing here; name one on each side of '->'");
            } else {
                connections.push_back({.from = std::move(from), .to = to});
            }
        }
    }
    return connections;
}

} // namespace tapline::harness
