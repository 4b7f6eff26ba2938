#include "text/parse/packed_items.hpp"

#include "text/packing.hpp"

namespace tapline::harness {
namespace {

/// Lines count from that of the item, which no node in it comes before.
void pack_node(const YamlNode& node, int first_line, std::string& packed) {
    pack_number((4 * ((2 * node.children.size()) + (node.quoted ? 1 : 0))) +
                    static_cast<std::size_t>(node.kind),
                packed);
    pack_number(static_cast<unsigned>(node.place.line - first_line), packed);
    pack_number(static_cast<unsigned>(node.place.column), packed);
    pack_text(node.text, packed);
    for (const YamlNode* child : node.children) {
        pack_node(*child, first_line, packed);
    }
}

/// Uses the same nodes for one item after another, so that it seldom allocates.
class ItemUnpacker {
public:
    explicit ItemUnpacker(const YamlNode& packed) : rest_(packed.text), start_(packed.place) {}

    bool has_more() const { return !rest_.empty(); }
    const YamlNode& next() {
        used_ = 0;
        start_.line = next_int();
        return next_node();
    }

private:
    int next_int() { return static_cast<int>(unpack_number(rest_)); }

    const YamlNode& next_node() {
        YamlNode& node = used_++ < nodes_.size() ? nodes_[used_ - 1] : nodes_.emplace_back();
        const std::uint64_t shape = unpack_number(rest_);
        node.kind = static_cast<YamlNode::Kind>(shape % 4);
        node.quoted = shape / 4 % 2 == 1;
        node.place = {.line = start_.line + next_int(), .column = next_int(), .file = start_.file};
        node.text = unpack_text(rest_);
        node.children.resize(shape / 8);
        for (const YamlNode*& child : node.children) {
            child = &next_node();
        }
        return node;
    }

    std::string_view rest_;
    Place start_;
    std::deque<YamlNode> nodes_;
    std::size_t used_ = 0;
};

} // namespace

void pack_item(const YamlNode& item, std::string& packed) {
    pack_number(static_cast<unsigned>(item.place.line), packed);
    pack_node(item, item.place.line, packed);
}

void for_each_unpacked(const YamlNode& item, const std::function<void(const YamlNode&)>& visit) {
    if (!item.is(YamlNode::Kind::packed)) {
        visit(item);
        return;
    }
    for (ItemUnpacker unpacker(item); unpacker.has_more();) {
        visit(unpacker.next());
    }
}

} // namespace tapline::harness
