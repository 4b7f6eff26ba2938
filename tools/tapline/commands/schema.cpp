#include "commands/commands.hpp"
#include "report/reference/queries.hpp"
#include "shared_options.hpp"

#include <fmt/format.h>

namespace tapline::cli {
namespace {

int schema_command(const std::vector<std::string>& modules) {
    fmt::print("{}", schema_text(modules));
    return 0;
}

} // namespace

void add_schema(Command program) {
    const Command command =
        program.add_command("schema", "Print the JSON Schema of scenario files, for use in an editor");
    add_modules(command, command.runs(schema_command));
}

} // namespace tapline::cli
