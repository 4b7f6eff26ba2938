// The units of a scenario: the modules that bring types, the nodes, and the units inside processing taps.

#include "scenario/read/sections.hpp"
#include "text/parse/yaml_lexer.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// Reports a name that a node cannot have. Returns whether the node can still go into the graph.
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

/// The keys for a unit's fields, with each list spelt out as a shape.
std::vector<Key> keys_of_fields(const std::vector<Field>& fields) {
    std::vector<Key> keys;
    for (const Field& field : fields) {
        Key& key = keys.emplace_back(key_of(field));
        if (field.kind == FieldKind::list) {
            key.shape = list_of(map_of(keys_of_fields(field.items)));
        } else if (field.kind == FieldKind::numbers) {
            key.shape = not_empty(list_of(scalar(FieldKind::number, field.range)));
        }
    }
    return keys;
}

/// The type that a name or a component pattern stands for. Returns null if there is none, which is reported
/// unless it may be in a module that was not loaded.
const UnitDescription* find_type(const YamlNode& type, const UnitTypes& types, Diagnostics& diagnostics) {
    try {
        const Registry& registry = types.registry();
        const bool is_component = type.text.find(':') != std::string::npos;
        const std::vector<std::string> found =
            is_component ? registry.search(parse_component(type.text)) : std::vector<std::string>{};
        return &registry.describe(found.empty() ? type.text : found.front());
    } catch (const Error& error) {
        if (types.is_whole) {
            diagnostics.error(type.place, error.what());
        }
        return nullptr;
    }
}

NodeSpec read_node(const YamlNode& name, const YamlNode& body, const ScenarioReading& reading) {
    Diagnostics& diagnostics = reading.diagnostics;
    NodeSpec node{.name = name.text, .place = name.place, .flawed = true};
    const std::size_t errors_before = diagnostics.error_count();
    // The type's own fields describe the other keys, so they are read as fields and need no shape.
    MapReader reader(body, fmt::format("node '{}'", node.name), diagnostics);
    const YamlNode* type = reader.find("type");
    if (type == nullptr) {
        diagnostics.error(name.place,
                          fmt::format("node '{0}' needs a 'type'; write it as `{0}: {{type: gain, ...}}`, "
                                      "with a space after the colon and a type from `tapline nodes`",
                                      node.name));
        return node;
    }
    node.description = find_type(*type, reading.scenario.types, diagnostics);
    if (node.description == nullptr) {
        return node;
    }
    std::vector<Field> fields = node.description->fields;
    // A preset may give required fields. Any that it leaves out is reported when the unit is made.
    if (!node.description->presets.empty() && reader.has("preset")) {
        std::ranges::for_each(fields, [](Field& field) { field.required = false; });
    }
    node.settings = reader.settings(fields);
    const auto is_on = [&](std::string_view key) {
        return reader.get<bool>(common_node_shape().key(key).shape.as_scalar().field).value_or(false);
    };
    node.bypassed = is_on("bypass");
    node.isolated = is_on("isolate");
    node.field_places["bypass"] = reader.place_of("bypass");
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

const Shape& modules_shape() {
    static const Shape shape = list_of(scalar({.kind = FieldKind::path, .is_code = true}));
    return shape;
}

void read_modules(const YamlNode& node, ScenarioReading& reading) {
    ScenarioSpec& scenario = reading.scenario;
    for (const YamlNode* item : items_of(&node, "modules", reading.diagnostics)) {
        const std::optional<Value> path =
            read_scalar(*item, "modules", *modules_shape().as_list().item, reading.diagnostics);
        try {
            if (path) {
                scenario.types.add_module(scenario.resolve_code(std::get<std::string>(*path)),
                                          reading.hosting);
            }
        } catch (const Error& error) {
            if (error.code() == ErrorCode::unit_crashed) {
                throw Error(error.code(), fmt::format("module '{}': {}", item->text, error.what()));
            }
            reading.diagnostics.error(item->place, error.what());
        }
    }
}

const Shape& nodes_shape() {
    static const Shape shape = named({Shape::Node{}});
    return shape;
}

void read_nodes(const YamlNode& nodes, ScenarioReading& reading) {
    if (nodes.entries() > most_nodes) {
        reading.diagnostics.error(nodes.place, too_many_nodes_message());
        reading.is_abandoned = true;
        return;
    }
    reading.has_nodes = !nodes.is(YamlNode::Kind::list);
    for (const auto& [name, body] : entries_of(&nodes, "nodes", reading.diagnostics)) {
        NodeSpec node = read_node(*name, *body, reading);
        if (check_node_name(*name, reading.diagnostics)) {
            reading.scenario.nodes.push_back(std::move(node));
        }
    }
}

const Shape& processing_taps_shape() {
    static const Shape shape =
        named(map_of({{.name = "source",
                       .help = "The source node whose signal the unit processes",
                       .shape = scalar(FieldKind::text),
                       .required = true},
                      {.name = "position",
                       .help = "Whether the unit goes before or after the source's effects",
                       .shape = words({"before_effects", "after_effects"}),
                       .fallback = "before_effects"},
                      {.name = "processor",
                       .help = "The unit that processes the signal. Write it as you would write a node",
                       .shape = {Shape::Node{}},
                       .required = true,
                       .takes = "a unit, such as {type: limiter}"}}));
    return shape;
}

void read_processing_taps(const YamlNode& node, ScenarioReading& reading) {
    for (const auto& [name, body] : entries_of(&node, "processing_taps", reading.diagnostics)) {
        const SectionReader tap(*body, *processing_taps_shape().as_map().others,
                                fmt::format("processing tap '{}'", name->text), reading.diagnostics);
        const auto source = tap.get<std::string>("source");
        const auto position = tap.choice<TapPosition>("position");
        const YamlNode* processor = tap.find("processor");
        tap.finish();
        if (check_node_name(*name, reading.diagnostics) && source && processor != nullptr) {
            reading.scenario.processing_taps.push_back(
                {.processor = read_node(*name, *processor, reading),
                 .source = {.node = *source, .place = tap.place_of("source")},
                 .position = position.value_or(TapPosition::before_effects)});
        }
    }
}

} // namespace

const Shape& common_node_shape() {
    static const Shape shape =
        map_of({key_of({.name = "type",
                        .kind = FieldKind::text,
                        .help = "The node's type, as `tapline nodes` lists it, or a component identifier "
                                "such as `aufx:gain:Tapl`",
                        .required = true}),
                key_of({.name = "bypass",
                        .kind = FieldKind::boolean,
                        .help = "Whether the node starts out bypassed, which passes its input through "
                                "unprocessed. A converter cannot be bypassed",
                        .fallback = "false"}),
                key_of({.name = "isolate",
                        .kind = FieldKind::boolean,
                        .help = "Whether a built-in unit runs in a child process, as plugins and modules do",
                        .fallback = "false"})});
    return shape;
}

Shape node_shape(const UnitDescription& type) {
    std::vector<Key> keys = common_node_shape().as_map().keys;
    keys.front().shape = words({type.type});
    std::ranges::move(keys_of_fields(type.fields), std::back_inserter(keys));
    if (type.presets.empty()) {
        return map_of(std::move(keys));
    }
    std::vector<Key> with_preset = keys;
    for (Key& key : with_preset) {
        key.required = key.name == "type" || key.name == "preset";
    }
    return one_of({map_of(std::move(keys)), map_of(std::move(with_preset))});
}

Section modules_section() {
    return {.name = "modules",
            .help = "Shared libraries that contain your own units. A name without a folder is also searched "
                    "for in `TAPLINE_PATH`",
            .shape = modules_shape,
            .read = read_modules,
            .is_for_graphs = true};
}

Section nodes_section() {
    return {.name = "nodes",
            .help = "The nodes of the graph. Each entry maps a node's name to its type and fields. A "
                    "scenario with a `program` has no `nodes`",
            .required = true,
            .takes = "a map such as `tone: {type: sine, frequency: 440}`",
            .shape = nodes_shape,
            .read = read_nodes,
            .is_for_graphs = true};
}

Section processing_taps_section() {
    return {.name = "processing_taps",
            .help = "The processing taps, by name. Each inserts a unit into the signal path of a source",
            .shape = processing_taps_shape,
            .read = read_processing_taps,
            .is_for_graphs = true};
}

} // namespace tapline::harness
