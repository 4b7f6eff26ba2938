#include "commands/commands.hpp"
#include "report/reference/queries.hpp"
#include "shared_options.hpp"

#include <fmt/format.h>

namespace tapline::cli {
namespace {

struct NodesArguments {
    NodeQuery query;
    bool markdown = false;
};

int nodes_command(const NodesArguments& given) {
    if (given.markdown) {
        fmt::print("{}", node_page(given.query.modules));
        return 0;
    }
    const std::string text = describe_nodes(given.query);
    for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(rest.find('\n') + 1)) {
        print_line(rest.substr(0, rest.find('\n')));
    }
    return 0;
}

} // namespace

void add_nodes(Command program) {
    const Command command = program.add_command("nodes", "List the node types and their fields");
    NodesArguments& given = command.runs(nodes_command);
    command.texts("TYPE", given.query.wanted,
                  "Show only these node types, the components that match a pattern such as aufx:*:*, or a "
                  "plugin such as clap:PATH (as for `conform`)");
    add_modules(command, given.query.modules);
    add_plugin_id(command, given.query.id);
    command.flag("--markdown", given.markdown, "Print the node reference page, in Markdown")
        .excludes({"TYPE"});
}

} // namespace tapline::cli
