#include "graph/ordering.hpp"

#include <fmt/core.h>

namespace tapline {
namespace {

enum class Mark : std::uint8_t { unseen, open, done };

/// A node on the walk, and the next of its connections to follow.
struct Visit {
    Node* node;
    std::size_t bus = 0;
    std::size_t source = 0;
};

GraphProblem cycle_through(std::span<const Visit> walk, Bus from, Bus to) {
    constexpr std::size_t most_named = 12;
    std::string path = from.node->name();
    std::size_t named = 0;
    for (auto visit = walk.rbegin(); visit->node != from.node; ++visit) {
        if (++named > most_named) {
            path += " -> ...";
            break;
        }
        path += " -> " + visit->node->name();
    }
    return {.error = Error(ErrorCode::cycle,
                           fmt::format("the connections form a cycle, {} -> {}; remove one of them", path,
                                       from.node->name())),
            .node = to.node,
            .connection = std::pair{from, to}};
}

} // namespace

std::vector<Node*> order_nodes(const NodeList& nodes, std::vector<GraphProblem>& problems) {
    std::vector<Node*> order;
    std::vector<Mark> marks(nodes.size(), Mark::unseen);
    // An explicit stack, because a chain may be deeper than the thread's own.
    std::vector<Visit> walk;
    const auto enter = [&](Node* node) {
        if (marks[index_of(node)] == Mark::unseen) {
            marks[index_of(node)] = Mark::open;
            walk.push_back({.node = node});
        }
    };
    for (std::size_t root = 0; root < nodes.size(); ++root) {
        enter(nodes[(root + output_index) % nodes.size()].get());
        while (!walk.empty()) {
            Visit& visit = walk.back();
            const auto& sources = state_of(*visit.node).sources;
            if (visit.bus == sources.size()) {
                marks[index_of(visit.node)] = Mark::done;
                order.push_back(visit.node);
                walk.pop_back();
            } else if (visit.source == sources[visit.bus].size()) {
                visit = {.node = visit.node, .bus = visit.bus + 1};
            } else {
                const Bus source = sources[visit.bus][visit.source++];
                if (marks[index_of(source.node)] == Mark::open) {
                    problems.push_back(cycle_through(walk, source, {*visit.node, visit.bus}));
                }
                enter(source.node);
            }
        }
    }
    return order;
}

} // namespace tapline
