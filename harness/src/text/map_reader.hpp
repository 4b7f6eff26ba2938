#pragma once

#include "text/yaml.hpp"

#include <tapline/unit/settings.hpp>

namespace tapline::harness {

/// Whether the field is a map of paths, which it says by having a path as its one item.
bool holds_paths(const Field& field);

/// Reads a node as the field's value. Reports an unsound value and returns none.
std::optional<Value> read_value(const YamlNode& node, const Field& field, Diagnostics& diagnostics);

/// The items of the list that errors call `name`. A null or empty node has none, and so has any other node
/// that is not a list, which is reported.
std::span<const YamlNode* const> items_of(const YamlNode* node, std::string_view name,
                                          Diagnostics& diagnostics);

/// The keys and values of the map that errors call `name`. Other nodes are treated as by `items_of`.
std::vector<std::pair<const YamlNode*, const YamlNode*>>
entries_of(const YamlNode* node, std::string_view name, Diagnostics& diagnostics);

/// Reads a map whose known keys are the ones that are asked for, such as a unit's fields. A map that has a
/// `Shape` is read with `SectionReader` instead.
class MapReader {
public:
    /// `subject` names the map in errors, as in "a tap".
    MapReader(const YamlNode& node, std::string subject, Diagnostics& diagnostics);

    /// Whether the key is there. This does not make it a known key.
    bool has(std::string_view key) const { return node_.find(key) != nullptr; }
    /// The key's value, or null if the key is absent.
    const YamlNode* find(const std::string& key);
    /// As `find`, but `finish` reports an absent key, and tells the user to give it what `takes` says.
    const YamlNode* require(const std::string& key, std::string takes);

    /// The field's value, if it is there and sound. An unsound one is reported.
    std::optional<Value> value(const Field& field);

    template <typename Type>
    std::optional<Type> get(const Field& field) {
        std::optional<Value> found = value(field);
        return found ? std::optional{std::get<Type>(std::move(*found))} : std::nullopt;
    }

    /// The fields that are there and sound, without defaults.
    Settings settings(std::span<const Field> fields);

    /// The value's place, or the map's if the key is absent.
    Place place_of(std::string_view key) const;

    /// Reports a node that is no map, keys that were never asked for, and required keys that are missing.
    void finish();

private:
    const YamlNode& node_;
    std::string subject_;
    Diagnostics& diagnostics_;
    std::vector<std::string> known_;
    /// Each missing key, with what it takes.
    std::vector<std::pair<std::string, std::string>> missing_;
};

} // namespace tapline::harness
