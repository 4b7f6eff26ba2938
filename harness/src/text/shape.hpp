#pragma once

#include <tapline/core/time.hpp>
#include <tapline/unit/description.hpp>

#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

/// Describes what a YAML file may hold. One description drives reading (`SectionReader`), the JSON Schema
/// and the reference tables:
///
///     map_of({key_of({.name = "at", .kind = FieldKind::time, .help = "When it starts", .required = true}),
///             {.name = "names", .help = "Whom it concerns", .shape = list_of(scalar(FieldKind::text))}})
namespace tapline::harness {

struct Key;

/// A value that `read_value` reads. The field's name and help are not used, since its key has them.
struct ScalarShape {
    Field field;
    /// Other code than `read_value` refuses a value outside the field's range, in better words.
    bool has_own_range_error = false;
    /// A regular expression that the text must contain a match of. The section's own code enforces it.
    std::string pattern;
    /// A sound value, which a scalar with a pattern must have.
    std::string example;
};

/// The values that may stand at one place in a file.
struct Shape {
    /// It is defined outside, since a variant cannot default-construct a class that is nested beside it.
    using Scalar = ScalarShape;

    struct List {
        std::shared_ptr<const Shape> item;
        /// If false, the section's own code refuses an empty list.
        bool may_be_empty = true;
    };

    struct Map {
        /// In the order in which an error lists them.
        std::vector<Key> keys;
        /// The value under any other name. If null, other names are errors.
        std::shared_ptr<const Shape> others;
        /// If false, the section's own code refuses an empty map.
        bool may_be_empty = true;
    };

    /// A value of any of these shapes. The section's own code decides which one it reads.
    struct OneOf {
        std::vector<Shape> choices;
    };

    /// A node's `type` and that type's fields, which the unit describes itself.
    struct Node {};

    std::variant<Scalar, List, Map, OneOf, Node> form;

    /// This shape or its first choice of that form. Each throws `std::logic_error` if there is none.
    const Scalar& as_scalar() const;
    const List& as_list() const;
    const Map& as_map() const;

    /// A key of `as_map()`. Throws `std::logic_error` if it is not described.
    const Key& key(std::string_view name) const;

    /// Whether the text, in any letter case, is a word of a `FieldKind::choice` among this shape's choices.
    bool has_word(std::string_view text) const;
};

struct Key {
    std::string name;
    /// A sentence without its full stop, as in a `Field`.
    std::string help;
    Shape shape;
    bool required = false;
    /// The default, written as in a file.
    std::string fallback;
    /// What the key takes, for the reference and the error for a missing key. If empty, the shape says it.
    std::string takes;
};

Shape scalar(Field field);
Shape scalar(FieldKind kind, Range range = {});
/// A scalar that `has_own_range_error`.
Shape scalar_with_own_error(FieldKind kind, Range range);
/// A scalar whose text must contain a match of the pattern, as `example` does.
Shape matching(FieldKind kind, std::string pattern, std::string example);
/// One of these words, in any letter case.
Shape words(std::vector<std::string> choices);
Shape list_of(Shape item);
Shape map_of(std::vector<Key> keys);
/// A map whose names the user chooses, besides the `keys` given.
Shape named(Shape value, std::vector<Key> keys = {});
Shape one_of(std::vector<Shape> choices);
/// The same list or map, with at least one entry.
Shape not_empty(Shape shape);

/// The key with the field's name, help and default, whose value is that field.
Key key_of(Field field);

/// A time as a file would have it, so that a key's default can be taken from the value that the code uses.
std::string time_text(Duration time);

} // namespace tapline::harness
