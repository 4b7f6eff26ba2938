#include "graph/compile/layout.hpp"

#include <fmt/format.h>

#include <unordered_map>

namespace tapline {
namespace {

/// A node on a walk upstream, and the next of its links to follow. Walks keep their own stack, because a
/// chain may be deeper than the thread's.
struct Visit {
    Node* node;
    std::size_t next = 0;

    /// Returns the next link into the node, or null after the last.
    const Link* follow() {
        const auto& links = state_of(*node).links_in;
        return next < links.size() ? links[next++].get() : nullptr;
    }
};

/// Tarjan's strongly connected components, depth first from the output so that a buffer is used soon after
/// it is written.
class Grouper {
public:
    explicit Grouper(std::size_t nodes) : marks_(nodes) {}

    void walk_from(Node* root, std::vector<Group>& groups) {
        enter(root);
        while (!walk_.empty()) {
            Node* node = walk_.back().node;
            if (const Link* link = walk_.back().follow()) {
                if (!enter(link->from.node)) {
                    reach(node, link->from.node);
                }
                continue;
            }
            walk_.pop_back();
            if (mark(node).lowest == mark(node).number) {
                close(node, groups.emplace_back());
            } else {
                reach(walk_.back().node, node);
            }
        }
    }

private:
    struct Mark {
        std::size_t number = 0;
        std::size_t lowest = 0;
        bool grouped = false;
    };

    Mark& mark(const Node* node) { return marks_[index_of(node)]; }

    bool enter(Node* node) {
        if (mark(node).number != 0) {
            return false;
        }
        mark(node).lowest = mark(node).number = ++entered_;
        walk_.push_back({.node = node});
        open_.push_back(node);
        return true;
    }

    void reach(const Node* node, const Node* source) {
        if (!mark(source).grouped) {
            mark(node).lowest = std::min(mark(node).lowest, mark(source).lowest);
        }
    }

    void close(Node* root, Group& group) {
        while (!mark(root).grouped) {
            group.nodes.push_back(open_.back());
            mark(open_.back()).grouped = true;
            open_.pop_back();
        }
        std::ranges::reverse(group.nodes);
        group.is_loop = group.nodes.size() > 1 ||
                        std::ranges::any_of(state_of(*root).links_in,
                                            [&](const auto& link) { return link->from.node == root; });
    }

    std::vector<Mark> marks_;
    std::vector<Visit> walk_;
    std::vector<Node*> open_;
    std::size_t entered_ = 0;
};

GraphProblem cycle_through(std::span<const Visit> walk, const Link& link) {
    constexpr std::size_t most_named = 12;
    std::string path = link.from.node->name();
    std::size_t named = 0;
    for (auto visit = walk.rbegin(); visit->node != link.from.node; ++visit) {
        if (++named > most_named) {
            path += " -> ...";
            break;
        }
        path += " -> " + visit->node->name();
    }
    return {.error = Error(ErrorCode::cycle,
                           fmt::format("the connections form a cycle, {} -> {}; remove one of them{}", path,
                                       link.from.node->name(),
                                       link.from.is_midi() ? "" : ", or put a delay in it for feedback")),
            .node = link.to.node,
            .connection = link};
}

/// Orders a loop as if its delays had no input, and reports each cycle that is left.
void order_loop(Group& loop, Layout& layout) {
    std::vector<Node*> order;
    std::unordered_map<const Node*, bool> finished;
    for (Node* node : loop.nodes) {
        if (node->unit().description().allows_feedback) {
            layout.of(node).closes_loop = true;
            finished[order.emplace_back(node)] = true;
        }
    }
    for (Node* root : loop.nodes) {
        std::vector<Visit> walk;
        if (finished.try_emplace(root, false).second) {
            walk.push_back({.node = root});
        }
        while (!walk.empty()) {
            const Link* link = walk.back().follow();
            if (link == nullptr) {
                finished[order.emplace_back(walk.back().node)] = true;
                walk.pop_back();
            } else if (layout.is_inside_loop(*link)) {
                if (const auto [source, is_new] = finished.try_emplace(link->from.node, false); is_new) {
                    walk.push_back({.node = link->from.node});
                } else if (!source->second) {
                    layout.problems.push_back(cycle_through(walk, *link));
                }
            }
        }
    }
    loop.nodes = std::move(order);
}

} // namespace

void group_nodes(const NodeList& nodes, Layout& layout) {
    Grouper grouper(nodes.size());
    for (std::size_t root = 0; root < nodes.size(); ++root) {
        grouper.walk_from(nodes[(root + output_index) % nodes.size()].get(), layout.groups);
    }
    for (std::size_t index = 0; index < layout.groups.size(); ++index) {
        for (const Node* node : layout.groups[index].nodes) {
            layout.of(node).group = index;
        }
    }
    for (Group& group : layout.groups) {
        if (group.is_loop) {
            order_loop(group, layout);
        }
    }
}

} // namespace tapline
