#pragma once

#include "text/yaml.hpp"

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/mark.h>

#include <unordered_map>

namespace tapline::harness {

Place place_of(const YAML::Mark& mark);

/// Builds the tree from a parser's events, which alone show duplicate keys and aliases. It throws
/// `YAML::ParserException` for what it cannot carry on after.
class TreeBuilder final : public YAML::EventHandler {
public:
    /// `packed_list` is as for `YamlDocument`.
    TreeBuilder(std::string_view source, std::string_view packed_list, std::deque<YamlNode>& nodes,
                Diagnostics& diagnostics)
        : source_(source), packed_list_(packed_list), nodes_(nodes), diagnostics_(diagnostics) {}

    const YamlNode* root() const { return root_; }

    void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
    void OnDocumentEnd() override {}
    void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override;
    void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  const std::string& text) override;
    void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override;
    void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                         YAML::EmitterStyle::value style) override;
    void OnSequenceEnd() override { close(); }
    void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                    YAML::EmitterStyle::value style) override;
    void OnMapEnd() override;

private:
    struct Subtree {
        YamlNode* node = nullptr;
        YAML::anchor_t anchor = YAML::NullAnchor;
        /// How many values it has once its aliases are expanded.
        std::size_t size = 1;
        YAML::Mark start;
        /// It holds no anchor, alias or `${name}`, so nothing else points into it or will change it.
        bool is_self_contained = true;
    };

    YamlNode& add_node(YamlNode node);
    void drop_line_break(std::string& text, const YAML::Mark& mark) const;
    void open(YamlNode::Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor);
    void close();
    void finish(const Subtree& subtree, const YAML::Mark& mark);
    bool is_in_packed_list() const;
    /// Moves an item, whose nodes are the latest, into a packed node at the end of the open list.
    void pack(const YamlNode& item);
    /// Drops bad and repeated keys, and brings in what `<<` names.
    void settle_keys(YamlNode& map);
    std::vector<const YamlNode*> maps_to_merge(const YamlNode* merge);

    std::string_view source_;
    std::string_view packed_list_;
    std::deque<YamlNode>& nodes_;
    Diagnostics& diagnostics_;
    std::vector<Subtree> open_;
    std::unordered_map<YAML::anchor_t, Subtree> anchors_;
    /// How many values and aliases are written out, and how many values those aliases stand for.
    std::size_t written_ = 0;
    std::size_t aliased_ = 0;
    const YamlNode* root_ = nullptr;
};

} // namespace tapline::harness
