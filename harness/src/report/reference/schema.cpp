#include "report/reference/schema.hpp"

#include "conform/checks.hpp"
#include "core/truth.hpp"
#include "expect/kinds.hpp"
#include "report/json_values.hpp"
#include "scenario/model/scenario_spec.hpp"

#include <tapline/core/wording.hpp>

namespace tapline::harness {
namespace {

Json scalar(const std::string& help = {}) {
    Json schema{{"type", {"number", "string", "boolean"}}};
    if (!help.empty()) {
        schema["description"] = help;
    }
    return schema;
}

/// A matrix's `${name}` may stand for any value or key.
constexpr const char* variable_pattern = R"(\$\{)";

/// JSON Schema's patterns have no flag for letter case.
std::string in_any_case(const std::string& word) {
    std::string pattern;
    for (const char letter : lowercase(word)) {
        if (letter >= 'a' && letter <= 'z') {
            pattern += {'[', letter, static_cast<char>(letter - 'a' + 'A'), ']'};
        } else {
            pattern.append(std::string_view{R"(\^$.|?*+()[]{})"}.find(letter) == std::string_view::npos
                               ? ""
                               : "\\") += letter;
        }
    }
    return "^" + pattern + "$";
}

/// The `enum` is for an editor's completion, and the pattern for the other spellings that are read.
Json choice_of(const std::vector<std::string>& choices) {
    Json values = choices;
    std::string pattern = variable_pattern;
    for (const std::string& choice : choices) {
        pattern += "|" + in_any_case(choice);
        // YAML takes 5.1 for a number, and its version 1.1 takes off for a boolean.
        if (const Json other = Json::parse(choice, nullptr, false); other.is_number()) {
            values.push_back(other);
        } else if (const std::optional<bool> truth = truth_of(choice)) {
            values.push_back(*truth);
        }
    }
    return {{"anyOf", {{{"enum", values}}, {{"type", "string"}, {"pattern", pattern}}}}};
}

// A map or a list may be left empty after its key, which YAML reads as null.

Json object_of(Json properties, std::initializer_list<const char*> scalars = {}) {
    for (const char* key : scalars) {
        properties[key] = scalar();
    }
    return {{"type", {"object", "null"}},
            {"properties", std::move(properties)},
            {"patternProperties", {{variable_pattern, true}}},
            {"additionalProperties", false}};
}

Json list_of(Json item) {
    return {{"type", {"array", "null"}}, {"items", std::move(item)}};
}

Json map_of(Json value) {
    return {{"type", {"object", "null"}}, {"additionalProperties", std::move(value)}};
}

Json scalar_or(Json other) {
    return {{"anyOf", {scalar(), std::move(other)}}};
}

Json described(Json schema, const std::string& help) {
    schema["description"] = help;
    return schema;
}

Json properties_of(const std::vector<Field>& fields);

Json schema_of(const Field& field) {
    Json schema = scalar();
    switch (field.kind) {
    case FieldKind::choice: schema = choice_of(field.choices); break;
    case FieldKind::numbers:
    case FieldKind::texts: schema = list_of(scalar()); break;
    case FieldKind::named_values: schema = map_of(scalar()); break;
    case FieldKind::list: schema = list_of(object_of(properties_of(field.items))); break;
    default: break;
    }
    if (!field.fallback.empty()) {
        schema["default"] = field.fallback;
    }
    return described(schema, field.help + ". Takes " + describe_values(field) +
                                 (field.required ? "; required." : "."));
}

Json properties_of(const std::vector<Field>& fields) {
    Json properties = Json::object();
    for (const Field& field : fields) {
        properties[field.name] = schema_of(field);
    }
    return properties;
}

/// Nothing is required, since an included file may hold the rest. An unknown type may be a module's.
Json node_schema(const Registry& registry) {
    Json names = Json::array();
    Json cases = Json::array();
    for (const std::string& name : registry.types()) {
        const UnitDescription& type = registry.describe(name);
        names.push_back({{"const", name}, {"description", type.help}});
        cases.push_back(
            {{"if", {{"properties", {{"type", {{"const", name}}}}}, {"required", Json::array({"type"})}}},
             {"then", object_of(properties_of(type.fields), {"type", "bypass", "isolate"})}});
    }
    names.push_back({{"type", "string"}});
    return {{"type", "object"}, {"properties", {{"type", {{"anyOf", names}}}}}, {"allOf", cases}};
}

Json event_schema() {
    Json event = object_of({{"loop", scalar_or(object_of(Json::object(), {"from", "to"}))}},
                           {"at", "to", "ramp", "bytes", "cable", "name", "channel"});
    for (const std::string& verb : event_verbs()) {
        event["properties"].push_back({verb, scalar()});
    }
    return event;
}

Json expectation_schema() {
    const Json bounds = scalar_or(object_of(Json::object(), {"min", "max"}));
    Json expectation = object_of(
        {{"equals", scalar_or(object_of(Json::object(), {"file"}))},
         {"response",
          object_of({{"mask", list_of(object_of(Json::object(), {"from", "to", "min", "max"}))}}, {"from"})},
         {"latency", object_of(Json::object(), {"from", "to"})},
         {"priming",
          object_of(Json::object(), {"leading_frames", "trailing_frames", "extra_frames_requested"})},
         {"log", scalar_or(map_of(scalar()))},
         {"count", bounds},
         {"conforms", choice_of(conformance_checks())}},
        {"tap", "node", "channel", "from", "to", "within", "above", "known_failure", "silent", "clicks",
         "continuous"});
    for (const std::string& key : expectation_keys()) {
        expectation["properties"].push_back({key, bounds});
    }
    return expectation;
}

Json device_schema() {
    return object_of(
        {{"backend", scalar("manual, sim, jack, alsa or pulse")},
         {"period", {{"description", "Frames in each callback"}}},
         {"faults", list_of(object_of(Json::object(), {"at", "xrun", "overrun", "sample_rate", "channels",
                                                       "disconnect", "fail_start"}))},
         {"capture", object_of({{"stalls", list_of(object_of(Json::object(), {"at", "for"}))}},
                               {"fragment", "fragments", "low_latency", "watchdog", "callback_time"})},
         {"bounds", object_of(Json::object(), {"host_time", "latency"})}},
        {"name", "freewheel", "profile", "sample_rate", "channels", "format", "start_time", "seed",
         "output_latency", "input_latency", "drift_ppm", "jitter", "loopback", "input", "input_gain",
         "input_noise"});
}

} // namespace

std::string scenario_schema(const UnitTypes& types) {
    const Json node{{"$ref", "#/definitions/node"}};
    const Json words = scalar_or(list_of(scalar()));
    const Json tolerance{{"anyOf", {choice_of({"exact"}), object_of(Json::object(), {"max_error", "snr"})}}};
    const Json tap = scalar_or(object_of({{"tolerance", tolerance}, {"store", choice_of({"audio", "hash"})}},
                                         {"node", "buffer_size"}));
    Json schema = object_of(
        {{"tapline", described(choice_of({"1"}), "The format version")},
         {"include", described(words, "Files to merge in, under this one")},
         {"tags", described(words, "For --tag and --skip-tag")},
         {"matrix", described(map_of(words), "One case for each combination, with ${name} in values")},
         {"modules", described(list_of(scalar()), "Shared libraries of your own units")},
         {"engine", object_of({{"layout", choice_of(channel_layout_names())}},
                              {"sample_rate", "channels", "block_size"})},
         {"duration", scalar("Such as 2s, 250ms, 4beats or 4800 frames")},
         {"nodes", described(map_of(node), "Each node's type and fields, by its name")},
         {"connect", described(words, "Chains such as `source -> effect -> output`")},
         {"events", list_of(event_schema())},
         {"transport",
          object_of({{"changes", list_of(object_of(Json::object(), {"at", "tempo", "signature"}))}},
                    {"tempo", "signature"})},
         {"log", list_of(choice_of({"parameters", "beats"}))},
         {"taps", described(map_of(tap), "What is recorded; the output, unless set")},
         {"processing_taps", map_of(object_of({{"processor", node},
                                               {"position", choice_of({"before_effects", "after_effects"})}},
                                              {"source"}))},
         {"device", device_schema()},
         {"tolerance", tolerance},
         {"golden", described(choice_of({"none"}), "Check the expectations alone")},
         {"expect", list_of(expectation_schema())},
         {"budget", described(object_of({{"nodes", map_of(scalar())}},
                                        {"realtime_factor", "median_block", "p99_block", "worst_block",
                                         "memory", "allocations", "slowdown"}),
                              "What `tapline bench` holds it to")},
         {"known_failure", scalar("Why it fails; passing then fails")}});
    schema["$schema"] = "http://json-schema.org/draft-07/schema#";
    schema["title"] = "A Tapline scenario";
    schema["definitions"]["node"] = node_schema(types.registry());
    return spelt(schema) + "\n";
}

} // namespace tapline::harness
