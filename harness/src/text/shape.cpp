#include "text/shape.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace tapline::harness {
namespace {

template <typename Form>
const Form* find_form(const Shape& shape) {
    if (const auto* several = std::get_if<Shape::OneOf>(&shape.form)) {
        for (const Shape& choice : several->choices) {
            if (const Form* found = find_form<Form>(choice)) {
                return found;
            }
        }
    }
    return std::get_if<Form>(&shape.form);
}

template <typename Form>
const Form& require_form(const Shape& shape, std::string_view name) {
    const Form* form = find_form<Form>(shape);
    if (form == nullptr) {
        throw std::logic_error(fmt::format("a value is read as a {}, but is not described as one", name));
    }
    return *form;
}

} // namespace

const Shape::Scalar& Shape::as_scalar() const {
    return require_form<Scalar>(*this, "scalar");
}

const Shape::List& Shape::as_list() const {
    return require_form<List>(*this, "list");
}

const Shape::Map& Shape::as_map() const {
    return require_form<Map>(*this, "map");
}

const Key& Shape::key(std::string_view name) const {
    const std::vector<Key>& keys = as_map().keys;
    const auto found = std::ranges::find(keys, name, &Key::name);
    if (found == keys.end()) {
        throw std::logic_error(fmt::format("the key '{}' is read, but is not described", name));
    }
    return *found;
}

bool Shape::has_word(std::string_view text) const {
    if (const auto* several = std::get_if<OneOf>(&form)) {
        return std::ranges::any_of(several->choices,
                                   [&](const Shape& choice) { return choice.has_word(text); });
    }
    const auto* value = std::get_if<Scalar>(&form);
    return value != nullptr && std::ranges::count(value->field.choices, lowercase(text), lowercase) > 0;
}

Shape scalar(Field field) {
    return {Shape::Scalar{.field = std::move(field)}};
}

Shape scalar(FieldKind kind, Range range) {
    return scalar({.kind = kind, .range = range});
}

Shape scalar_with_own_error(FieldKind kind, Range range) {
    return {Shape::Scalar{.field = {.kind = kind, .range = range}, .has_own_range_error = true}};
}

Shape matching(FieldKind kind, std::string pattern, std::string example) {
    return {
        Shape::Scalar{.field = {.kind = kind}, .pattern = std::move(pattern), .example = std::move(example)}};
}

Shape words(std::vector<std::string> choices) {
    return scalar({.kind = FieldKind::choice, .choices = std::move(choices)});
}

Shape list_of(Shape item) {
    return {Shape::List{.item = std::make_shared<const Shape>(std::move(item))}};
}

Shape map_of(std::vector<Key> keys) {
    return {Shape::Map{.keys = std::move(keys)}};
}

Shape named(Shape value, std::vector<Key> keys) {
    return {Shape::Map{.keys = std::move(keys), .others = std::make_shared<const Shape>(std::move(value))}};
}

Shape one_of(std::vector<Shape> choices) {
    return {Shape::OneOf{std::move(choices)}};
}

Shape not_empty(Shape shape) {
    if (auto* list = std::get_if<Shape::List>(&shape.form)) {
        list->may_be_empty = false;
    } else {
        std::get<Shape::Map>(shape.form).may_be_empty = false;
    }
    return shape;
}

Key key_of(Field field) {
    Key key{.name = field.name,
            .help = std::move(field.help),
            .required = field.required,
            .fallback = field.fallback};
    key.shape = scalar(std::move(field));
    return key;
}

std::string time_text(Duration time) {
    if (time.denominator() == 0) {
        return std::to_string(time.numerator());
    }
    const double count = static_cast<double>(time.numerator()) / static_cast<double>(time.denominator());
    if (time.in_beats()) {
        return fmt::format("{}beats", count);
    }
    return count < 1 ? fmt::format("{:g}ms", count * 1000) : fmt::format("{}s", count);
}

} // namespace tapline::harness
