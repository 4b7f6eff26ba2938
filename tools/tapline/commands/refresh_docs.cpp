#include "commands/commands.hpp"
#include "report/reference/queries.hpp"
#include "report/terminal/terminal.hpp"

namespace tapline::cli {
namespace {

int refresh_docs_command(const std::vector<std::filesystem::path>& pages) {
    for (const std::filesystem::path& page : pages) {
        if (refresh_page(page)) {
            print_line("wrote " + page.string());
        }
    }
    return 0;
}

} // namespace

/// This is for tools/generate alone, so it is hidden, and no promise covers it.
void add_refresh_docs(Command program) {
    const Command command = program.add_command("refresh-docs", "Rewrite the generated tables of the manual");
    command.hide();
    command.paths("PAGE", command.runs(refresh_docs_command), "A page in Markdown").required();
}

} // namespace tapline::cli
