#pragma once

#include "text/diagnostics.hpp"

#include <cstdint>
#include <deque>

namespace tapline::harness {

struct YamlNode {
    /// A `packed` node stands for several items of a list, which `for_each_unpacked` gives.
    enum class Kind : std::uint8_t { nothing, scalar, list, map, packed };

    Kind kind = Kind::nothing;
    /// Whether a scalar is in quotes, so that its text starts one column after `place`.
    bool quoted = false;
    Place place;
    std::string text;
    /// A list's items, or a map's keys and values in turn. Keys are scalars, each there once.
    std::vector<const YamlNode*> children;

    bool is(Kind other) const { return kind == other; }
    /// A map's value for a key; else null.
    const YamlNode* find(std::string_view name) const;
    std::size_t entries() const { return children.size() / 2; }
    const YamlNode& key(std::size_t entry) const { return *children[2 * entry]; }
    const YamlNode& value(std::size_t entry) const { return *children[(2 * entry) + 1]; }
};

/// Reads the file as UTF-8, with a lone carriage return as a line break. Throws `file_unreadable`.
std::string read_yaml_text(const std::filesystem::path& file);

/// A YAML file as a tree, with aliases and merge keys resolved and every scalar left as text.
class YamlDocument {
public:
    /// Reports duplicate keys and carries on. Anything worse leaves it without a root.
    /// `packed_list` names a key at the top whose list may be so long that its items should be packed.
    YamlDocument(const std::filesystem::path& file, Diagnostics& diagnostics,
                 std::string_view packed_list = {});
    YamlDocument(const YamlDocument&) = delete;
    YamlDocument& operator=(const YamlDocument&) = delete;
    ~YamlDocument() = default;

    const YamlNode* root() const { return root_; }
    /// Every node of the document. One that has aliases is there only once.
    std::deque<YamlNode>& nodes() { return nodes_; }

private:
    std::deque<YamlNode> nodes_;
    const YamlNode* root_ = nullptr;
};

} // namespace tapline::harness
