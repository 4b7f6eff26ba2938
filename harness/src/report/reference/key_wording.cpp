#include "report/reference/key_wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

/// A map with more keys than this is just called a map.
constexpr std::size_t most_keys_named = 3;

std::string in_words(const Shape& shape);

std::string in_words(const Shape::Scalar& value) {
    const Field& field = value.field;
    if (field.kind == FieldKind::choice) {
        return fmt::format("{}`{}`", field.choices.size() > 1 ? "one of " : "",
                           fmt::join(field.choices, "`, `"));
    }
    if (field.kind == FieldKind::time && std::isfinite(field.range.maximum)) {
        return fmt::format("a time from {} to {} frames", field.range.minimum, field.range.maximum);
    }
    return describe_values(field) +
           (value.example.empty() ? "" : fmt::format(" such as `{}`", value.example));
}

std::string in_words(const Shape::List& list) {
    const bool has_plain_items = std::holds_alternative<Shape::Scalar>(list.item->form);
    return has_plain_items ? "a list, each item " + in_words(*list.item) : "a list";
}

std::string in_words(const Shape::Map& map) {
    if (map.others) {
        const bool has_plain_values =
            map.keys.empty() && std::holds_alternative<Shape::Scalar>(map.others->form);
        return has_plain_values ? "a map, each value " + in_words(*map.others) : "a map";
    }
    std::vector<std::string> names(map.keys.size());
    std::ranges::transform(map.keys, names.begin(), &Key::name);
    return names.size() > most_keys_named ? "a map" : fmt::format("`{{{}}}`", fmt::join(names, ", "));
}

std::string in_words(const Shape::OneOf& several) {
    const auto is_map = [](const Shape& choice) { return std::holds_alternative<Shape::Map>(choice.form); };
    if (std::ranges::all_of(several.choices, is_map)) {
        return "a map";
    }
    std::vector<std::string> choices;
    for (const Shape& choice : several.choices) {
        const auto* list = std::get_if<Shape::List>(&choice.form);
        const bool repeats_the_last =
            list != nullptr && !choices.empty() && in_words(*list->item) == choices.back();
        choices.push_back(repeats_the_last ? "a list of such" : in_words(choice));
    }
    return fmt::to_string(fmt::join(choices, ", or "));
}

std::string in_words(const Shape::Node& /*node*/) {
    return "a node";
}

std::string in_words(const Shape& shape) {
    return std::visit([](const auto& form) { return in_words(form); }, shape.form);
}

} // namespace

std::string what_it_takes(const Key& key) {
    return key.takes.empty() ? in_words(key.shape) : key.takes;
}

} // namespace tapline::harness
