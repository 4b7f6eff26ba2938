#pragma once

#include "graph/layout.hpp"

namespace tapline {

/// Puts each node after those that feed it, depth first from the output, so that a buffer is used soon
/// after it is written. Reports each connection that closes a cycle, and orders as if it were absent.
std::vector<Node*> order_nodes(const NodeList& nodes, std::vector<GraphProblem>& problems);

} // namespace tapline
