#pragma once

#include "run/suite.hpp"

namespace tapline::harness {

enum class PictureLanguage : std::uint8_t { dot, mermaid };

struct GraphPicture {
    /// Empty if the scenario has errors.
    std::string text;
    std::vector<Diagnostic> diagnostics;
};

/// Draws the scenario's graph as it is written, without loading a plugin or a module.
GraphPicture draw_graph(const Case& scenario, PictureLanguage language);

} // namespace tapline::harness
