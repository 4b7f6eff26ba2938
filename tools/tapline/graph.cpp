#include "commands.hpp"
#include "report/pictures.hpp"

#include <fmt/core.h>

namespace tapline {

int graph_command(const Options& options) {
    const Case scenario = require_file(options, "graph").front();
    Diagnostics diagnostics(scenario.file);
    const std::optional<Rig> rig =
        build_rig(scenario.file, scenario.values, {.foreign_code = ForeignCode::left_alone}, diagnostics);
    Terminal(options.colour, 0).show_diagnostics({.diagnostics = diagnostics.sorted()});
    if (!rig) {
        return wrong_call;
    }
    fmt::print("{}", (options.format == "mermaid" ? as_mermaid : as_dot)(Drawing(rig->scenario)));
    return 0;
}

} // namespace tapline
