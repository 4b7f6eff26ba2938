#include "commands.hpp"
#include "report/html/pictures.hpp"

#include <fmt/core.h>

namespace tapline::harness {

int graph_command(const Options& options) {
    const Case scenario = require_file(options, "graph").front();
    Diagnostics diagnostics(scenario.file);
    const std::optional<PreparedScenario> prepared = prepare_scenario(
        scenario.file, scenario.values, {.foreign_code = ForeignCode::left_alone}, diagnostics);
    Terminal(options.colour, 0).show_diagnostics({.diagnostics = diagnostics.sorted()});
    if (!prepared) {
        return wrong_call;
    }
    fmt::print("{}", (options.format == "mermaid" ? as_mermaid : as_dot)(Drawing(prepared->scenario)));
    return 0;
}

} // namespace tapline::harness
