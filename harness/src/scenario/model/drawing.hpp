#pragma once

#include "scenario/model/scenario_spec.hpp"

namespace tapline::harness {

/// A scenario's graph as it is written, for pictures.
struct Drawing {
    struct Box {
        std::string name;
        std::string type;
        std::vector<std::string> taps;
    };

    struct Arrow {
        /// Among the boxes.
        std::size_t from = 0;
        std::size_t to = 0;
        /// The buses, where they are named.
        std::string label;
        /// An event makes it, or it leads to a processing tap.
        bool is_dashed = false;
    };

    Drawing() = default;
    explicit Drawing(const ScenarioSpec& scenario);

    std::vector<Box> boxes;
    std::vector<Arrow> arrows;
};

} // namespace tapline::harness
