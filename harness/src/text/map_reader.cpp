#include "text/map_reader.hpp"

#include "text/written_value.hpp"

#include <tapline/core/error.hpp>
#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

using Kind = YamlNode::Kind;

Value read_list(const YamlNode& node, const Field& field, Diagnostics& diagnostics) {
    std::vector<Settings> items;
    for (const YamlNode* item : items_of(&node, field.name, diagnostics)) {
        MapReader reader(*item, fmt::format("an entry of '{}'", field.name), diagnostics);
        items.push_back(reader.settings(field.items));
        reader.finish();
    }
    return items;
}

std::optional<Value> read_numbers(const YamlNode& node, const Field& field, Diagnostics& diagnostics) {
    const Field one{.name = field.name, .range = field.range};
    std::vector<double> numbers;
    for (const YamlNode* item : node.children) {
        if (const std::optional<Value> number = read_value(*item, one, diagnostics)) {
            numbers.push_back(std::get<double>(*number));
        }
    }
    return numbers.size() == node.children.size() ? std::optional<Value>{std::move(numbers)} : std::nullopt;
}

std::optional<Value> read_texts(const YamlNode& node, const Field& field, Diagnostics& diagnostics) {
    std::vector<std::string> texts;
    for (const YamlNode* item : node.children) {
        if (!item->is(Kind::scalar)) {
            diagnostics.error(
                item->place,
                fmt::format(R"(each entry of '{}' is one word; quote it, as in "{{in}}")", field.name));
        }
        texts.push_back(item->text);
    }
    return texts;
}

std::optional<Value> read_named_values(const YamlNode& node, const Field& field, Diagnostics& diagnostics) {
    NamedValues values;
    for (const auto& [key, value] : entries_of(&node, {}, diagnostics)) {
        if (takes_written_values(field)) {
            if (std::optional<std::string> written = read_written_value(*value, key->text, diagnostics)) {
                values[key->text] = std::move(*written);
            }
        } else if (const std::optional<Value> read = read_value(
                       *value,
                       {.name = key->text, .kind = holds_paths(field) ? FieldKind::path : FieldKind::text},
                       diagnostics)) {
            values[key->text] = std::get<std::string>(*read);
        }
    }
    return values;
}

} // namespace

bool holds_paths(const Field& field) {
    return field.kind == FieldKind::named_values && !field.items.empty() &&
           field.items.front().kind == FieldKind::path;
}

std::optional<Value> read_value(const YamlNode& node, const Field& field, Diagnostics& diagnostics) {
    if (field.kind == FieldKind::list) {
        return read_list(node, field, diagnostics);
    }
    if (field.kind == FieldKind::numbers && node.is(Kind::list)) {
        return read_numbers(node, field, diagnostics);
    }
    if (field.kind == FieldKind::texts && node.is(Kind::list) && !node.children.empty()) {
        return read_texts(node, field, diagnostics);
    }
    if (field.kind == FieldKind::named_values && node.is(Kind::map)) {
        return read_named_values(node, field, diagnostics);
    }
    if (node.is(Kind::list) || node.is(Kind::map)) {
        diagnostics.error(node.place,
                          fmt::format("'{}' cannot be a {}; it takes {}", field.name,
                                      node.is(Kind::list) ? "list" : "map", describe_values(field)));
        return std::nullopt;
    }
    try {
        Value value = checked_value(field, node.text);
        // A path in an included file is relative to that file. A module or a plugin that is named without a
        // folder is searched for later, so its name stays as it is.
        if (field.kind == FieldKind::path && node.place.file != nullptr &&
            (!field.is_code || node.text.find('/') != std::string::npos)) {
            value = (node.place.file->folder / node.text).string();
        }
        const bool looks_like_decibels =
            field.kind == FieldKind::level && (field.usually_decibels || std::get<double>(value) < -1);
        if (looks_like_decibels && lowercase(node.text).find("db") == std::string::npos) {
            diagnostics.warning(
                node.place,
                fmt::format("a bare '{0}' of {1} is a linear factor; write {1}dB if you mean decibels",
                            field.name, node.text));
        }
        return value;
    } catch (const Error& error) {
        diagnostics.error(node.place, error.what());
        return std::nullopt;
    }
}

std::span<const YamlNode* const> items_of(const YamlNode* node, std::string_view name,
                                          Diagnostics& diagnostics) {
    if (node == nullptr || node->is(Kind::nothing)) {
        return {};
    }
    if (!node->is(Kind::list)) {
        diagnostics.error(
            node->place,
            fmt::format("'{}' must be a list; put each entry on a line of its own after '- '", name));
        return {};
    }
    return node->children;
}

std::vector<std::pair<const YamlNode*, const YamlNode*>>
entries_of(const YamlNode* node, std::string_view name, Diagnostics& diagnostics) {
    std::vector<std::pair<const YamlNode*, const YamlNode*>> entries;
    if (node != nullptr && node->is(Kind::map)) {
        for (std::size_t entry = 0; entry < node->entries(); ++entry) {
            entries.emplace_back(&node->key(entry), &node->value(entry));
        }
    } else if (node != nullptr && !node->is(Kind::nothing)) {
        diagnostics.error(node->place,
                          fmt::format("'{}' must be a map; write each entry as `name: {{...}}`", name));
    }
    return entries;
}

MapReader::MapReader(const YamlNode& node, std::string subject, Diagnostics& diagnostics)
    : node_(node), subject_(std::move(subject)), diagnostics_(diagnostics) {}

const YamlNode* MapReader::find(const std::string& key) {
    if (std::ranges::count(known_, key) == 0) {
        known_.push_back(key);
    }
    return node_.find(key);
}

const YamlNode* MapReader::require(const std::string& key, std::string takes) {
    const YamlNode* node = find(key);
    if (node == nullptr) {
        missing_.emplace_back(key, std::move(takes));
    }
    return node;
}

std::optional<Value> MapReader::value(const Field& field) {
    const YamlNode* node = find(field.name);
    if (node == nullptr && field.required) {
        missing_.emplace_back(field.name, describe_values(field));
    }
    return node == nullptr ? std::nullopt : read_value(*node, field, diagnostics_);
}

Settings MapReader::settings(std::span<const Field> fields) {
    Settings settings;
    for (const Field& field : fields) {
        if (std::optional<Value> found = value(field)) {
            settings.set(field.name, std::move(*found));
        }
    }
    return settings;
}

Place MapReader::place_of(std::string_view key) const {
    const YamlNode* node = node_.find(key);
    return node == nullptr ? node_.place : node->place;
}

void MapReader::finish() {
    if (node_.is(Kind::scalar) || node_.is(Kind::list)) {
        diagnostics_.error(
            node_.place, fmt::format("{} must be a map; write it as {{{}: ...}}", subject_, known_.front()));
        return;
    }
    for (std::size_t entry = 0; entry < node_.entries(); ++entry) {
        const YamlNode& key = node_.key(entry);
        if (std::ranges::find(known_, key.text) != known_.end()) {
            continue;
        }
        std::string fix = suggest(key.text, known_);
        // A misspelt key is one mistake, so the key that was meant is not reported as missing too.
        std::erase_if(missing_, [&](const auto& missing) {
            return fix.ends_with(fmt::format("'{}'?", missing.first));
        });
        if (node_.value(entry).is(Kind::nothing) && key.text.find_first_of("0123456789") == 0) {
            fix = "a comma ends a value here, so write numbers with a decimal point";
        } else if (node_.value(entry).is(Kind::nothing) && key.text.find(':') != std::string::npos) {
            fix = "put a space after the colon";
        }
        diagnostics_.error(key.place, fmt::format("unknown key '{}' in {}; {}", key.text, subject_, fix));
    }
    for (const auto& [key, takes] : missing_) {
        diagnostics_.error(node_.place, fmt::format("{} needs '{}'; give it {}", subject_, key, takes));
    }
}

} // namespace tapline::harness
