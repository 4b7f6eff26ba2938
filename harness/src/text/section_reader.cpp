#include "text/section_reader.hpp"

#include <algorithm>
#include <utility>

namespace tapline::harness {
namespace {

/// The field whose errors `read_value` reports.
Field field_to_read(std::string_view name, const Shape& shape) {
    const Shape::Scalar& value = shape.as_scalar();
    Field field = value.field;
    field.name = name;
    if (value.has_own_range_error) {
        field.range = {};
    }
    return field;
}

} // namespace

std::optional<Value> read_scalar(const YamlNode& node, std::string_view name, const Shape& shape,
                                 Diagnostics& diagnostics) {
    return read_value(node, field_to_read(name, shape), diagnostics);
}

SectionReader::SectionReader(const YamlNode& node, const Shape& shape, std::string subject,
                             Diagnostics& diagnostics)
    : node_(node), shape_(shape), subject_(std::move(subject)), diagnostics_(diagnostics) {}

bool SectionReader::has_word(std::string_view key) const {
    const YamlNode* found = find(key);
    return found != nullptr && shape_of(key).has_word(found->text);
}

Place SectionReader::place_of(std::string_view key) const {
    const YamlNode* found = find(key);
    return found == nullptr ? node_.place : found->place;
}

std::optional<Value> SectionReader::value(std::string_view key) const {
    const YamlNode* found = find(key);
    return found == nullptr ? std::nullopt : read_scalar(*found, key, shape_of(key), diagnostics_);
}

std::optional<std::size_t> SectionReader::choice_index(std::string_view key) const {
    const std::optional<std::string> word = get<std::string>(key);
    if (!word) {
        return std::nullopt;
    }
    const std::vector<std::string>& choices = shape_of(key).as_scalar().field.choices;
    return static_cast<std::size_t>(std::ranges::find(choices, *word) - choices.begin());
}

std::span<const YamlNode* const> SectionReader::items(std::string_view key) const {
    return items_of(find(key), key, diagnostics_);
}

std::optional<SectionReader> SectionReader::section(std::string_view key, std::string subject) const {
    const YamlNode* found = find(key);
    if (found == nullptr) {
        return std::nullopt;
    }
    return SectionReader(*found, shape_of(key), std::move(subject), diagnostics_);
}

std::vector<SectionReader> SectionReader::sections(std::string_view key, const std::string& subject) const {
    std::vector<SectionReader> readers;
    for (const YamlNode* item : items(key)) {
        readers.emplace_back(*item, *shape_of(key).as_list().item, subject, diagnostics_);
    }
    return readers;
}

void SectionReader::error(std::string_view key, std::string message) const {
    diagnostics_.error(place_of(key), std::move(message));
}

void SectionReader::finish() const {
    const Shape::Map& map = shape_.as_map();
    // Most maps are sound, and finding that allocates nothing.
    const auto is_there = [this](const Key& key) { return node_.find(key.name) != nullptr; };
    if (node_.is(YamlNode::Kind::map) &&
        std::cmp_equal(std::ranges::count_if(map.keys, is_there), node_.entries()) &&
        std::ranges::all_of(map.keys, [&](const Key& key) { return !key.required || is_there(key); })) {
        return;
    }
    MapReader keys(node_, subject_, diagnostics_);
    for (const Key& key : map.keys) {
        if (key.required && !keys.has(key.name)) {
            keys.require(key.name,
                         key.takes.empty() ? describe_values(field_to_read(key.name, key.shape)) : key.takes);
        } else {
            keys.find(key.name);
        }
    }
    for (std::size_t entry = 0; map.others && node_.is(YamlNode::Kind::map) && entry < node_.entries();
         ++entry) {
        keys.find(node_.key(entry).text);
    }
    keys.finish();
}

} // namespace tapline::harness
