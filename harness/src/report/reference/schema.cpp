#include "report/reference/schema.hpp"

#include "report/reference/key_wording.hpp"
#include "report/reference/value_schema.hpp"
#include "scenario/read/sections.hpp"

#include <algorithm>

namespace tapline::harness {
namespace {

/// Maps merge key by key across included files, so a file that is only a part of a scenario may lack any key.
enum class Portion : std::uint8_t { whole, part };

Json schema_of(const Shape& shape, Portion portion);

/// YAML reads a key with nothing after it as null, which counts as an empty list or map.
Json container_type(const char* type, bool may_be_empty) {
    return may_be_empty ? Json::array({type, "null"}) : Json(type);
}

/// Requires a map's required keys, unless one of its keys is a variable, which may stand for any of them.
Json requirements_of(const Shape::Map& map) {
    Json names = Json::array();
    for (const Key& key : map.keys) {
        if (key.required) {
            names.push_back(key.name);
        }
    }
    if (names.empty()) {
        return Json::object();
    }
    return {{"if", {{"propertyNames", {{"not", {{"pattern", variable_pattern}}}}}}},
            {"then", {{"required", names}}}};
}

Json key_schema(const Key& key, Portion portion) {
    Json schema{
        {"description", key.help + ". Takes " + what_it_takes(key) + (key.required ? "; required." : ".")}};
    if (!key.fallback.empty()) {
        const Json typed = Json::parse(key.fallback, nullptr, false);
        schema["default"] = typed.is_number() || typed.is_boolean() ? typed : Json(key.fallback);
    }
    schema.update(schema_of(key.shape, portion));
    return schema;
}

Json schema_of(const Shape::Scalar& value, Portion /*portion*/) {
    return value_schema(value);
}

/// Included files never merge the items of a list, so each item is whole.
Json schema_of(const Shape::List& list, Portion /*portion*/) {
    Json schema{{"type", container_type("array", list.may_be_empty)},
                {"items", schema_of(*list.item, Portion::whole)}};
    if (!list.may_be_empty) {
        schema["minItems"] = 1;
    }
    return schema;
}

Json schema_of(const Shape::Map& map, Portion portion) {
    const bool is_whole = portion == Portion::whole;
    const bool may_be_empty =
        !is_whole || (map.may_be_empty && std::ranges::none_of(map.keys, &Key::required));
    Json schema{{"type", container_type("object", may_be_empty)}};
    for (const Key& key : map.keys) {
        schema["properties"][key.name] = key_schema(key, portion);
    }
    if (!map.others) {
        schema["patternProperties"][variable_pattern] = true;
    }
    schema["additionalProperties"] = map.others ? schema_of(*map.others, portion) : Json(false);
    if (is_whole) {
        schema.update(requirements_of(map));
    }
    if (is_whole && !map.may_be_empty) {
        schema["minProperties"] = 1;
    }
    return schema;
}

Json schema_of(const Shape::OneOf& several, Portion portion) {
    Json choices = Json::array();
    for (const Shape& choice : several.choices) {
        choices.push_back(schema_of(choice, portion));
    }
    return {{"anyOf", std::move(choices)}};
}

/// The reference is wrapped, since draft 7 ignores whatever stands beside one, such as a description.
Json schema_of(const Shape::Node& /*node*/, Portion portion) {
    const char* name = portion == Portion::whole ? "#/definitions/whole_node" : "#/definitions/node";
    return {{"allOf", Json::array({{{"$ref", name}}})}};
}

Json schema_of(const Shape& shape, Portion portion) {
    return std::visit([&](const auto& form) { return schema_of(form, portion); }, shape.form);
}

/// Applies a schema to the nodes of one type. An editor reports errors better for this than for `anyOf`.
Json for_type(const std::string& type, Json schema) {
    const Json is_type{{"type", "string"}, {"pattern", "^" + in_any_case(type) + "$"}};
    return {{"if", {{"required", Json::array({"type"})}, {"properties", {{"type", is_type}}}}},
            {"then", std::move(schema)}};
}

/// A node that may lack keys. An unknown type passes, since it may be a module's or a component.
Json node_schema(const Registry& registry) {
    Json schema{{"type", "object"}};
    for (const Key& key : common_node_shape().as_map().keys) {
        schema["properties"][key.name] = key_schema(key, Portion::part);
    }
    Json names = Json::array();
    for (const std::string& name : registry.types()) {
        const UnitDescription& type = registry.describe(name);
        names.push_back({{"const", name}, {"description", type.help}});
        schema["allOf"].push_back(for_type(name, schema_of(node_shape(type).as_map(), Portion::part)));
    }
    // The names are there for an editor's completion, so any other is allowed too.
    names.push_back(Json::object());
    schema["properties"]["type"]["anyOf"] = std::move(names);
    return schema;
}

/// The keys that a map must have, or that one of several maps must.
Json requirements_of(const Shape& shape) {
    const auto* several = std::get_if<Shape::OneOf>(&shape.form);
    if (several == nullptr) {
        return requirements_of(shape.as_map());
    }
    Json schema;
    for (const Shape& choice : several->choices) {
        schema["anyOf"].push_back(requirements_of(choice));
    }
    return schema;
}

/// A node that has its required keys as well.
Json whole_node_schema(const Registry& registry) {
    Json schema = schema_of(Shape::Node{}, Portion::part);
    schema.update(requirements_of(common_node_shape()));
    for (const std::string& name : registry.types()) {
        if (const UnitDescription& type = registry.describe(name);
            std::ranges::any_of(type.fields, &Field::required)) {
            schema["allOf"].push_back(for_type(name, requirements_of(node_shape(type))));
        }
    }
    return schema;
}

/// A scenario has either a program or the sections of a graph.
Json requirements_of_sections() {
    Shape::Map graph;
    Json with_program;
    for (const Section& section : all_sections()) {
        if (section.is_for_graphs) {
            graph.keys.push_back({.name = section.name, .required = section.required});
            with_program["properties"][section.name] = false;
        }
    }
    return {{"if", {{"required", Json::array({"program"})}}},
            {"then", with_program},
            {"else", requirements_of(graph)}};
}

} // namespace

std::string scenario_schema(const UnitTypes& types) {
    const Shape::Map& sections = scenario_shape().as_map();
    Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"}, {"title", "A Tapline scenario"}};
    schema.update(schema_of(sections, Portion::part));
    schema["type"] = "object";
    // A file is a whole scenario if it states a version and includes nothing.
    schema["if"] = {{"required", Json::array({"tapline"})},
                    {"not", {{"required", Json::array({"include"})}}}};
    schema["then"] = requirements_of_sections();
    for (const Key& key : sections.keys) {
        Json whole = key_schema(key, Portion::whole);
        if (Json part = schema["properties"][key.name]; part != whole) {
            schema["properties"][key.name] = {{"description", part["description"]}};
            schema["then"]["properties"][key.name] = std::move(whole);
            schema["else"]["properties"][key.name] = std::move(part);
        }
    }
    schema["definitions"] = {{"node", node_schema(types.registry())},
                             {"whole_node", whole_node_schema(types.registry())}};
    return spelt(schema) + "\n";
}

} // namespace tapline::harness
