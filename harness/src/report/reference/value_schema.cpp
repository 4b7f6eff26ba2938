#include "report/reference/value_schema.hpp"

#include "hosts/written_form.hpp"
#include "text/written_value.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

// The second minus is U+2212, which word processors put in.
constexpr const char* magnitude_pattern = R"(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?)";
constexpr const char* sign_pattern = "[-+−]?";
/// A number that is not negative, which -0 is not.
constexpr const char* no_minus_pattern = R"((\+|[-−](?=[0.]+([^0-9.]|$)))?)";
constexpr const char* hex_or_octal_pattern = "0x[0-9a-fA-F]+|0o[0-7]+";

std::string any_word_of(const std::vector<std::string>& choices) {
    std::vector<std::string> patterns(choices.size());
    std::ranges::transform(choices, patterns.begin(), in_any_case);
    return fmt::to_string(fmt::join(patterns, "|"));
}

/// A number that may be followed by one of the units.
std::string quantity_pattern(const char* sign, const std::string& units) {
    return fmt::format(R"(\s*{}{}\s*({})?\s*)", sign, magnitude_pattern, units);
}

/// A value of the JSON type, or text that matches the pattern as a whole, or text with a variable.
Json typed_or_spelt(const char* type, const std::string& pattern) {
    return {{"type", Json::array({type, "string"})},
            {"pattern", fmt::format("{}|^({})$", variable_pattern, pattern)}};
}

/// A whole number is written without a fraction, so that the schema reads as a scenario would.
Json bound_value(double bound) {
    return bound == std::floor(bound) && std::abs(bound) < 0x1p53 ? Json(static_cast<std::int64_t>(bound))
                                                                  : Json(bound);
}

Json within(Json schema, const Range& range) {
    if (std::isfinite(range.minimum)) {
        schema[range.open ? "exclusiveMinimum" : "minimum"] = bound_value(range.minimum);
    }
    if (std::isfinite(range.maximum)) {
        schema[range.open ? "exclusiveMaximum" : "maximum"] = bound_value(range.maximum);
    }
    return schema;
}

Json number_schema(const Field& field) {
    const bool is_whole = field.kind == FieldKind::integer;
    std::string pattern = quantity_pattern(sign_pattern, in_any_case(field.unit));
    if (is_whole) {
        pattern.append("|").append(hex_or_octal_pattern);
    }
    for (const auto& [label, value] : field.labels) {
        pattern.append("|").append(in_any_case(label));
    }
    return within(typed_or_spelt(is_whole ? "integer" : "number", pattern), field.range);
}

Json time_schema(Range range) {
    range.minimum = std::max(range.minimum, 0.0);
    const std::string units = any_word_of({"frames", "frame", "s", "ms", "us", "µs", "μs", "beats", "beat"});
    return within(typed_or_spelt("integer", quantity_pattern(no_minus_pattern, units)), range);
}

/// The `enum` is for an editor's completion, and the pattern is for the other letter cases.
Json choice_schema(const std::vector<std::string>& choices) {
    Json values = choices;
    for (const std::string& choice : choices) {
        // A validator sees `5.1` as a number and `false` as a boolean.
        if (const Json other = Json::parse(choice, nullptr, false); other.is_number() || other.is_boolean()) {
            values.push_back(other);
        }
    }
    const Json spelt{{"type", "string"},
                     {"pattern", fmt::format("{}|^({})$", variable_pattern, any_word_of(choices))}};
    return {{"anyOf", Json::array({{{"enum", values}}, spelt})}};
}

/// Text is read as it is written, also where YAML sees a number or a boolean.
Json text_schema(int least_length) {
    return {{"type", Json::array({"string", "number", "boolean"})}, {"minLength", least_length}};
}

Json written_value_schema() {
    const auto map_of_one = [](WrittenForm form, const Json& value) -> Json {
        const char* key = key_of(form);
        return {{"type", "object"},
                {"required", Json::array({key})},
                {"properties", {{key, value}}},
                {"additionalProperties", false}};
    };
    return {{"anyOf", Json::array({text_schema(1), map_of_one(WrittenForm::text, text_schema(1)),
                                   map_of_one(WrittenForm::normalized, number_schema({.range = {0, 1}}))})}};
}

Json field_schema(const Field& field) {
    const std::string hertz = quantity_pattern(sign_pattern, any_word_of({"hz", "khz", "k"}));
    switch (field.kind) {
    case FieldKind::number:
    case FieldKind::integer: return number_schema(field);
    case FieldKind::level:
        return within(typed_or_spelt("number", quantity_pattern(sign_pattern, any_word_of({"db", "dbfs"})) +
                                                   "|" + any_word_of({"-infdb", "-inf db"})),
                      field.range);
    case FieldKind::frequency: return within(typed_or_spelt("number", hertz), field.range);
    case FieldKind::rate:
        return within(typed_or_spelt("integer", hertz), {SampleRate::lowest, SampleRate::highest});
    case FieldKind::time: return time_schema(field.range);
    case FieldKind::note:
        return within(
            typed_or_spelt("integer", fmt::format("([a-gA-G][#bB]?)?{}|{}",
                                                  quantity_pattern(sign_pattern, ""), hex_or_octal_pattern)),
            {0, 127});
    case FieldKind::boolean:
        return typed_or_spelt("boolean", any_word_of({"true", "false", "yes", "no", "on", "off"}));
    case FieldKind::choice: return choice_schema(field.choices);
    case FieldKind::text:
    case FieldKind::path: return text_schema(1);
    case FieldKind::texts: return {{"type", "array"}, {"minItems", 1}, {"items", text_schema(0)}};
    case FieldKind::named_values:
        return {
            {"type", "object"},
            {"additionalProperties", takes_written_values(field) ? written_value_schema() : text_schema(1)}};
    case FieldKind::numbers:
    case FieldKind::list: break;
    }
    throw std::logic_error("a list of numbers or of maps is described with `list_of`, and not as a scalar");
}

} // namespace

std::string in_any_case(std::string_view word) {
    std::string pattern;
    for (const char letter : lowercase(word)) {
        if (letter >= 'a' && letter <= 'z') {
            pattern += {'[', letter, static_cast<char>(letter - 'a' + 'A'), ']'};
        } else {
            const bool is_special =
                std::string_view{R"(\^$.|?*+()[]{})"}.find(letter) != std::string_view::npos;
            pattern.append(is_special ? "\\" : "") += letter;
        }
    }
    return pattern;
}

Json value_schema(const Shape::Scalar& value) {
    Json schema = field_schema(value.field);
    if (value.pattern.empty()) {
        return schema;
    }
    const Json matching{{"type", "string"},
                        {"pattern", fmt::format("{}|{}", variable_pattern, value.pattern)}};
    return {{"allOf", Json::array({std::move(schema), matching})},
            {"examples", Json::array({value.example})}};
}

} // namespace tapline::harness
