#pragma once

#include "text/yaml.hpp"

#include <tapline/unit/settings.hpp>

namespace tapline::harness {

/// A scalar as the field's value, or nothing and an error.
std::optional<Value> read_value(const YamlNode& node, const Field& field, Diagnostics& diagnostics);

/// A list's items; none, and an error, if the node is something else. `node` may be null.
std::span<const YamlNode* const> items_of(const YamlNode* node, std::string_view name,
                                          Diagnostics& diagnostics);

/// A map's keys and values, likewise.
std::vector<std::pair<const YamlNode*, const YamlNode*>>
entries_of(const YamlNode* node, std::string_view name, Diagnostics& diagnostics);

/// Reads a map whose keys are known. `finish` reports the keys that were missed and those never asked for.
class MapReader {
public:
    /// `subject` names the map in messages, as in "a tap".
    MapReader(const YamlNode& node, std::string subject, Diagnostics& diagnostics);

    bool has(std::string_view key) const { return node_.find(key) != nullptr; }
    /// Null if absent.
    const YamlNode* find(const std::string& key);
    /// `takes` says what to give the key.
    const YamlNode* require(const std::string& key, std::string takes);

    /// The field's value if it is there and sound.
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

    void finish();
    /// With a subject that has become known while reading.
    void finish(std::string subject) {
        subject_ = std::move(subject);
        finish();
    }

private:
    const YamlNode& node_;
    std::string subject_;
    Diagnostics& diagnostics_;
    std::vector<std::string> known_;
    std::vector<std::pair<std::string, std::string>> missing_;
};

} // namespace tapline::harness
