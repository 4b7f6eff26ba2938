#include "commands/commands.hpp"
#include "report/terminal/graph_picture.hpp"
#include "shared_options.hpp"

#include <fmt/format.h>

namespace tapline::cli {
namespace {

struct GraphArguments : SuiteArguments {
    std::string format;
};

int graph_command(const GraphArguments& given) {
    const GraphPicture picture =
        draw_graph(given.cases_of_file("graph").front(),
                   given.format == "mermaid" ? PictureLanguage::mermaid : PictureLanguage::dot);
    Terminal(given.colour).show(picture.diagnostics);
    fmt::print("{}", picture.text);
    return picture.text.empty() ? wrong_call : 0;
}

} // namespace

void add_graph(Command program) {
    const Command command =
        program.add_command("graph", "Print a scenario's graph for Graphviz or Mermaid to draw");
    GraphArguments& given = command.runs(graph_command);
    command.paths("FILE", given.selection.paths, "The scenario file").required().exactly(1);
    command.text("--format", "TEXT", given.format, "The output format: dot (the default) or mermaid")
        .one_of({"dot", "mermaid"});
}

} // namespace tapline::cli
