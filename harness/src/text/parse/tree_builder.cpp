#include "text/parse/tree_builder.hpp"

#include "text/parse/packed_items.hpp"
#include "text/parse/yaml_lexer.hpp"

#include <fmt/format.h>
#include <yaml-cpp/exceptions.h>

#include <algorithm>
#include <ranges>

namespace tapline::harness {
namespace {

using Kind = YamlNode::Kind;

/// Aliases may stand for this many values, and for so many more for each value or alias that is written out.
constexpr std::size_t most_aliased_values = 1'000'000;
constexpr std::size_t most_aliased_for_each = 50;

/// Whether a small map has only plain keys, each once. Nearly every map has, and finding that allocates
/// nothing.
bool has_few_sound_keys(const YamlNode& map) {
    constexpr std::size_t few = 8;
    const auto repeats_a_key = [&](std::size_t entry) {
        return std::ranges::any_of(std::views::iota(std::size_t{0}, entry), [&](std::size_t earlier) {
            return map.key(earlier).text == map.key(entry).text;
        });
    };
    for (std::size_t entry = 0; entry < map.entries(); ++entry) {
        const YamlNode& key = map.key(entry);
        if (entry == few || !key.is(Kind::scalar) || key.text == "<<" || repeats_a_key(entry)) {
            return false;
        }
    }
    return true;
}

} // namespace

Place place_of(const YAML::Mark& mark) {
    return {.line = std::max(mark.line, 0) + 1, .column = std::max(mark.column, 0) + 1};
}

YamlNode& TreeBuilder::add_node(YamlNode node) {
    ++written_;
    return nodes_.emplace_back(std::move(node));
}

void TreeBuilder::OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) {
    // An empty value has the next token's mark; its key is the better place.
    const bool after_key =
        !open_.empty() && open_.back().node->is(Kind::map) && open_.back().node->children.size() % 2 == 1;
    const Place place = after_key ? open_.back().node->children.back()->place : place_of(mark);
    finish({.node = &add_node({.place = place}), .anchor = anchor}, mark);
}

void TreeBuilder::OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                           const std::string& text) {
    YamlNode node{.kind = Kind::scalar,
                  .quoted = tag == "!",
                  .place = place_of(mark),
                  .text = as_written(text, tag != "!")};
    drop_line_break(node.text, mark);
    const bool has_variable = node.text.find("${") != std::string::npos;
    // A long text weighs as much as many values.
    finish({.node = &add_node(std::move(node)),
            .anchor = anchor,
            .size = 1 + (text.size() / 100),
            .is_self_contained = !has_variable},
           mark);
}

void TreeBuilder::OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) {
    const auto target = anchors_.find(anchor);
    if (target == anchors_.end()) {
        throw YAML::ParserException(mark, "this alias is inside the value that it names; point it elsewhere");
    }
    aliased_ += target->second.size;
    ++written_;
    if (const std::size_t most = most_aliased_values + (most_aliased_for_each * written_); aliased_ > most) {
        throw YAML::ParserException(
            mark, fmt::format("the aliases expand to over {} values; nest them less", most));
    }
    finish({.node = target->second.node, .size = target->second.size, .is_self_contained = false}, mark);
}

void TreeBuilder::OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                                  YAML::EmitterStyle::value /*style*/) {
    open(Kind::list, mark, anchor);
}

void TreeBuilder::OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                             YAML::EmitterStyle::value /*style*/) {
    open(Kind::map, mark, anchor);
}

void TreeBuilder::OnMapEnd() {
    if (!has_few_sound_keys(*open_.back().node)) {
        settle_keys(*open_.back().node);
    }
    close();
}

/// A value of one line means the same in a block, after `>` or `|`, although YAML ends it with a line
/// break.
void TreeBuilder::drop_line_break(std::string& text, const YAML::Mark& mark) const {
    const std::size_t end = text.find('\n');
    if (end != std::string::npos && text.find_first_not_of('\n', end) == std::string::npos) {
        const std::size_t style = source_.find_first_of("|>\"'", static_cast<std::size_t>(mark.pos));
        const bool is_block =
            style != std::string_view::npos && (source_[style] == '|' || source_[style] == '>');
        text.resize(is_block ? end : text.size());
    }
}

void TreeBuilder::open(Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (open_.size() == deepest_yaml) {
        throw YAML::ParserException(mark, too_deep_message());
    }
    YamlNode& node = add_node({.kind = kind, .place = place_of(mark)});
    node.children.reserve(8);
    open_.push_back({.node = &node, .anchor = anchor, .start = mark});
}

void TreeBuilder::close() {
    const Subtree closed = open_.back();
    open_.pop_back();
    finish(closed, closed.start);
}

void TreeBuilder::finish(const Subtree& subtree, const YAML::Mark& mark) {
    if (subtree.anchor != YAML::NullAnchor) {
        anchors_[subtree.anchor] = subtree;
    }
    if (!open_.empty()) {
        const bool is_self_contained = subtree.is_self_contained && subtree.anchor == YAML::NullAnchor;
        if (is_self_contained && is_in_packed_list()) {
            pack(*subtree.node);
        } else {
            open_.back().node->children.push_back(subtree.node);
        }
        open_.back().is_self_contained &= is_self_contained;
        open_.back().size += subtree.size;
    } else if (root_ == nullptr) {
        root_ = subtree.node;
    } else if (!subtree.node->is(Kind::nothing)) {
        throw YAML::ParserException(mark, "a second document begins here; give it a file of its own");
    }
}

bool TreeBuilder::is_in_packed_list() const {
    if (open_.size() != 2 || packed_list_.empty()) {
        return false;
    }
    // An alias could take the list to a reader that knows nothing of packed items.
    const YamlNode& top = *open_.front().node;
    return top.is(Kind::map) && top.children.size() % 2 == 1 && top.children.back()->text == packed_list_ &&
           open_.back().node->is(Kind::list) && open_.back().anchor == YAML::NullAnchor;
}

void TreeBuilder::pack(const YamlNode& item) {
    // Each packed node stays small, so that growing it never needs much memory twice over.
    constexpr std::size_t most_bytes = 60'000;
    std::string packed;
    pack_item(item, packed);
    for (bool is_item = false; !is_item; nodes_.pop_back()) {
        is_item = &nodes_.back() == &item;
    }
    std::vector<const YamlNode*>& items = open_.back().node->children;
    if (items.empty() || !items.back()->is(Kind::packed) || items.back()->text.size() > most_bytes) {
        items.push_back(&nodes_.emplace_back(YamlNode{.kind = Kind::packed}));
    }
    nodes_.back().text += packed;
}

void TreeBuilder::settle_keys(YamlNode& map) {
    std::vector<const YamlNode*> kept;
    std::unordered_map<std::string_view, Place> seen;
    const YamlNode* merge = nullptr;
    for (std::size_t entry = 0; entry < map.entries(); ++entry) {
        const YamlNode& key = map.key(entry);
        if (!key.is(Kind::scalar)) {
            diagnostics_.error(key.place, "a key must be a name; put it in quotes if it is one");
        } else if (const auto [first, is_new] = seen.emplace(key.text, key.place); !is_new) {
            diagnostics_.error(key.place,
                               fmt::format("duplicate key '{}', first on line {}; keep one of them", key.text,
                                           first->second.line));
        } else if (key.text == "<<" && !key.quoted) {
            merge = &map.value(entry);
        } else {
            kept.insert(kept.end(), {&key, &map.value(entry)});
        }
    }
    for (const YamlNode* other : maps_to_merge(merge)) {
        for (std::size_t entry = 0; entry < other->entries(); ++entry) {
            if (seen.emplace(other->key(entry).text, other->place).second) {
                kept.insert(kept.end(), {&other->key(entry), &other->value(entry)});
            }
        }
    }
    map.children = std::move(kept);
}

std::vector<const YamlNode*> TreeBuilder::maps_to_merge(const YamlNode* merge) {
    if (merge == nullptr) {
        return {};
    }
    std::vector<const YamlNode*> maps = merge->is(Kind::list) ? merge->children : std::vector{merge};
    if (std::erase_if(maps, [](const YamlNode* node) { return !node->is(Kind::map); }) > 0) {
        diagnostics_.error(merge->place, "'<<' merges maps; give it one, such as *name, or a list of them");
    }
    return maps;
}

} // namespace tapline::harness
