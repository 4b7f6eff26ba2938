#include "text/yaml.hpp"

#include "text/encoding.hpp"
#include "text/yaml_lexer.hpp"

#include <tapline/core/error.hpp>

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <unordered_map>

namespace tapline::harness {
namespace {

using Kind = YamlNode::Kind;

/// Aliases may stand for this many values, and for so many more for each value or alias that is written out.
constexpr std::size_t most_aliased_values = 1'000'000;
constexpr std::size_t most_aliased_for_each = 50;

Place place_of(const YAML::Mark& mark) {
    return {.line = std::max(mark.line, 0) + 1, .column = std::max(mark.column, 0) + 1};
}

/// Builds the tree from the parser's events, which alone show duplicate keys and aliases.
class TreeBuilder final : public YAML::EventHandler {
public:
    TreeBuilder(std::string_view source, std::deque<YamlNode>& nodes, Diagnostics& diagnostics)
        : source_(source), nodes_(nodes), diagnostics_(diagnostics) {}

    const YamlNode* root() const { return root_; }

    void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
    void OnDocumentEnd() override {}

    void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
        // An empty value has the next token's mark; its key is the better place.
        const bool after_key =
            !open_.empty() && open_.back().node->is(Kind::map) && open_.back().node->children.size() % 2 == 1;
        const Place place = after_key ? open_.back().node->children.back()->place : place_of(mark);
        finish({.node = &nodes_.emplace_back(YamlNode{.place = place}), .anchor = anchor}, mark);
    }

    void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  const std::string& text) override {
        YamlNode node{.kind = Kind::scalar,
                      .quoted = tag == "!",
                      .place = place_of(mark),
                      .text = as_written(text, tag != "!")};
        drop_line_break(node.text, mark);
        // A long text weighs as much as many values.
        finish({.node = &nodes_.emplace_back(std::move(node)),
                .anchor = anchor,
                .size = 1 + (text.size() / 100)},
               mark);
    }

    void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
        const auto target = anchors_.find(anchor);
        if (target == anchors_.end()) {
            throw YAML::ParserException(mark,
                                        "this alias is inside the value that it names; point it elsewhere");
        }
        aliased_ += target->second.size;
        ++aliases_;
        if (const std::size_t most =
                most_aliased_values + (most_aliased_for_each * (nodes_.size() + aliases_));
            aliased_ > most) {
            throw YAML::ParserException(
                mark, fmt::format("the aliases expand to over {} values; nest them less", most));
        }
        finish({.node = target->second.node, .size = target->second.size}, mark);
    }

    void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                         YAML::EmitterStyle::value /*style*/) override {
        open(Kind::list, mark, anchor);
    }

    void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                    YAML::EmitterStyle::value /*style*/) override {
        open(Kind::map, mark, anchor);
    }

    void OnSequenceEnd() override { close(); }

    void OnMapEnd() override {
        settle_keys(*open_.back().node);
        close();
    }

private:
    struct Subtree {
        YamlNode* node = nullptr;
        YAML::anchor_t anchor = YAML::NullAnchor;
        /// How many values it has once its aliases are expanded.
        std::size_t size = 1;
        YAML::Mark start;
    };

    /// A value of one line means the same in a block, after `>` or `|`, although YAML ends it with a line
    /// break.
    void drop_line_break(std::string& text, const YAML::Mark& mark) const {
        const std::size_t end = text.find('\n');
        if (end != std::string::npos && text.find_first_not_of('\n', end) == std::string::npos) {
            const std::size_t style = source_.find_first_of("|>\"'", static_cast<std::size_t>(mark.pos));
            const bool is_block =
                style != std::string_view::npos && (source_[style] == '|' || source_[style] == '>');
            text.resize(is_block ? end : text.size());
        }
    }

    void open(Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
        if (open_.size() == deepest_yaml) {
            throw YAML::ParserException(mark, too_deep_message());
        }
        YamlNode& node = nodes_.emplace_back(YamlNode{.kind = kind, .place = place_of(mark)});
        open_.push_back({.node = &node, .anchor = anchor, .start = mark});
    }

    void close() {
        const Subtree closed = open_.back();
        open_.pop_back();
        finish(closed, closed.start);
    }

    void finish(const Subtree& subtree, const YAML::Mark& mark) {
        if (subtree.anchor != YAML::NullAnchor) {
            anchors_[subtree.anchor] = subtree;
        }
        if (!open_.empty()) {
            open_.back().node->children.push_back(subtree.node);
            open_.back().size += subtree.size;
        } else if (root_ == nullptr) {
            root_ = subtree.node;
        } else if (!subtree.node->is(Kind::nothing)) {
            throw YAML::ParserException(mark, "a second document begins here; give it a file of its own");
        }
    }

    /// Drops bad and repeated keys, and brings in what `<<` names.
    void settle_keys(YamlNode& map) {
        std::vector<const YamlNode*> kept;
        std::unordered_map<std::string_view, Place> seen;
        const YamlNode* merge = nullptr;
        for (std::size_t entry = 0; entry < map.entries(); ++entry) {
            const YamlNode& key = map.key(entry);
            if (!key.is(Kind::scalar)) {
                diagnostics_.error(key.place, "a key must be a name; put it in quotes if it is one");
            } else if (const auto [first, is_new] = seen.emplace(key.text, key.place); !is_new) {
                diagnostics_.error(key.place,
                                   fmt::format("duplicate key '{}', first on line {}; keep one of them",
                                               key.text, first->second.line));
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

    std::vector<const YamlNode*> maps_to_merge(const YamlNode* merge) {
        if (merge == nullptr) {
            return {};
        }
        std::vector<const YamlNode*> maps = merge->is(Kind::list) ? merge->children : std::vector{merge};
        if (std::erase_if(maps, [](const YamlNode* node) { return !node->is(Kind::map); }) > 0) {
            diagnostics_.error(merge->place,
                               "'<<' merges maps; give it one, such as *name, or a list of them");
        }
        return maps;
    }

    std::string_view source_;
    std::deque<YamlNode>& nodes_;
    Diagnostics& diagnostics_;
    std::vector<Subtree> open_;
    std::unordered_map<YAML::anchor_t, Subtree> anchors_;
    std::size_t aliases_ = 0;
    std::size_t aliased_ = 0;
    const YamlNode* root_ = nullptr;
};

/// Names what is behind a syntax error, where that can be seen in the lines up to it.
void explain(const std::string& text, const YAML::Exception& error, Diagnostics& diagnostics) {
    // A message with a semicolon is one of ours, and says its fix already.
    if (error.msg.find(';') != std::string::npos) {
        diagnostics.error(place_of(error.mark), error.msg);
        return;
    }
    std::istringstream lines(text);
    int number = 1;
    for (std::string line; number <= error.mark.line + 1 && std::getline(lines, line); ++number) {
        const std::size_t content = line.find_first_not_of(" \t\r");
        if (content == std::string::npos || line[content] == '#') {
            continue;
        }
        const std::array<std::pair<std::size_t, const char*>, 3> suspects{
            {{line.substr(0, content).find('\t'),
              "this line is indented with a tab, which YAML forbids; use spaces"},
             {line.find("\u00A0"), "this is a no-break space, as a web page gives; type a plain one"},
             {line.find("```"), "this is a fence from Markdown; delete the line"}}};
        for (const auto& [at, message] : suspects) {
            if (at != std::string::npos) {
                diagnostics.error({.line = number, .column = static_cast<int>(at) + 1}, message);
                return;
            }
        }
    }
    diagnostics.error(place_of(error.mark),
                      fmt::format("this is not valid YAML ({}); check the indentation, brackets and quotes "
                                  "here and just before",
                                  error.msg));
}

} // namespace

std::string read_yaml_text(const std::filesystem::path& file) {
    if (std::error_code absent; std::filesystem::is_other(file, absent)) {
        throw Error(ErrorCode::file_unreadable, "this is a pipe or a device; save it as a file");
    }
    std::string text = read_text(file, largest_yaml);
    // A carriage return alone also ends a line.
    for (std::size_t at = text.find('\r'); at != std::string::npos; at = text.find('\r', at + 1)) {
        text[at] = text[at + 1] == '\n' ? '\r' : '\n';
    }
    return text;
}

const YamlNode* YamlNode::find(std::string_view name) const {
    for (std::size_t entry = 0; is(Kind::map) && entry < entries(); ++entry) {
        if (key(entry).text == name) {
            return &value(entry);
        }
    }
    return nullptr;
}

YamlDocument::YamlDocument(const std::filesystem::path& file, Diagnostics& diagnostics) {
    std::string contents;
    try {
        contents = read_yaml_text(file);
    } catch (const Error& error) {
        diagnostics.error({}, error.what());
        return;
    }
    std::optional<std::string> prepared = prepare_yaml(std::move(contents), diagnostics);
    if (!prepared) {
        return;
    }
    std::istringstream text(std::move(*prepared));
    TreeBuilder builder(text.view(), nodes_, diagnostics);
    try {
        YAML::Parser parser(text);
        // The parser can yield empty documents without end on a stray comma.
        for (int documents = 0; parser.HandleNextDocument(builder); ++documents) {
            if (documents > 2) {
                throw YAML::ParserException(YAML::Mark{}, "stray text outside the document");
            }
        }
        root_ = builder.root() != nullptr ? builder.root() : &nodes_.emplace_back();
    } catch (const YAML::Exception& problem) {
        explain(text.str(), problem, diagnostics);
    }
}

} // namespace tapline::harness
