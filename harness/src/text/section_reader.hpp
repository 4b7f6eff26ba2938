#pragma once

#include "text/map_reader.hpp"
#include "text/shape.hpp"

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tapline::harness {

/// Reads a node as `shape.as_scalar()`, which errors call `name`. Reports an unsound value and returns none.
std::optional<Value> read_scalar(const YamlNode& node, std::string_view name, const Shape& shape,
                                 Diagnostics& diagnostics);

/// Reads a map by its description. Asking for a key that is not described throws `std::logic_error`.
/// The node, the shape and the diagnostics must outlive the reader.
class SectionReader {
public:
    /// Reads the node as `shape.as_map()`. `subject` names the map in errors, as in "a tap".
    SectionReader(const YamlNode& node, const Shape& shape, std::string subject, Diagnostics& diagnostics);
    SectionReader(const YamlNode&, Shape&&, std::string, Diagnostics&) = delete;

    const YamlNode& node() const { return node_; }
    Diagnostics& diagnostics() const { return diagnostics_; }
    const Shape& shape_of(std::string_view key) const { return shape_.key(key).shape; }

    /// The key's value as written, or null if the key is absent.
    const YamlNode* find(std::string_view key) const { return node_.find(shape_.key(key).name); }
    bool has(std::string_view key) const { return find(key) != nullptr; }
    /// Whether the value is one of the key's words, such as `forever` in place of a time.
    bool has_word(std::string_view key) const;
    /// The value's place, or the map's if the key is absent.
    Place place_of(std::string_view key) const;

    /// The key's value, if it is there and sound. An unsound one is reported.
    std::optional<Value> value(std::string_view key) const;

    template <typename Type>
    std::optional<Type> get(std::string_view key) const {
        std::optional<Value> found = value(key);
        return found ? std::optional{std::get<Type>(std::move(*found))} : std::nullopt;
    }

    /// Stores the key's value and returns true, if it is there and sound. Otherwise the target stays as it
    /// is.
    template <typename Type>
    bool assign(std::string_view key, Type& target) const {
        std::optional<Type> found = get<Type>(key);
        if (found) {
            target = std::move(*found);
        }
        return found.has_value();
    }

    /// A choice, as the enumerator that has its place among the choices.
    template <typename Enum>
    std::optional<Enum> choice(std::string_view key) const {
        const std::optional<std::size_t> index = choice_index(key);
        return index ? std::optional{static_cast<Enum>(*index)} : std::nullopt;
    }

    /// The items of the key's list. Anything but a list is reported, and has none.
    std::span<const YamlNode* const> items(std::string_view key) const;
    /// A reader of the key's map, or none if the key is absent. The caller finishes it.
    std::optional<SectionReader> section(std::string_view key, std::string subject) const;
    /// A reader of each map in the key's list. The caller finishes them.
    std::vector<SectionReader> sections(std::string_view key, const std::string& subject) const;

    /// Reports an error at the key's value.
    void error(std::string_view key, std::string message) const;

    /// Reports a node that is no map, keys that are not described, and required keys that are missing.
    void finish() const;

private:
    std::optional<std::size_t> choice_index(std::string_view key) const;

    const YamlNode& node_;
    const Shape& shape_;
    std::string subject_;
    Diagnostics& diagnostics_;
};

} // namespace tapline::harness
