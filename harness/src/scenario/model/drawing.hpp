#pragma once

#include "scenario/model/scenario_spec.hpp"

namespace tapline::harness {

/// A scenario's graph as it is written, in the form that `tapline graph` and the HTML report draw.
struct Drawing {
    struct Box {
        std::string name;
        std::string type;
        std::vector<std::string> taps;
    };

    struct Arrow {
        /// Indices into `boxes`.
        std::size_t from = 0;
        std::size_t to = 0;
        /// The buses that the scenario names, such as "1 to side".
        std::string label;
        /// Set if only an event makes the connection, or if it leads to a processing tap.
        bool is_dashed = false;
    };

    Drawing() = default;
    explicit Drawing(const ScenarioSpec& scenario);

    std::vector<Box> boxes;
    std::vector<Arrow> arrows;
};

} // namespace tapline::harness
