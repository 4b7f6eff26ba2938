#pragma once

#include "text/diagnostics.hpp"

#include <string>

namespace tapline::harness {

/// A bus as a scenario names it: `node` or `node.bus`.
struct BusSpec {
    std::string node;
    /// A number, a name, or empty for the node's first bus.
    std::string bus;
    Place place;
};

struct ConnectionSpec {
    BusSpec from;
    BusSpec to;
};

} // namespace tapline::harness
