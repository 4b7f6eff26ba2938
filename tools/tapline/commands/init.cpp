#include "commands/commands.hpp"
#include "report/reference/queries.hpp"
#include "report/terminal/terminal.hpp"
#include "text/text.hpp"

#include <tapline/harness/run.hpp>

#include <fmt/format.h>

namespace tapline::cli {

/// The text of a file in the folder `starter`, which the build puts into the program.
std::string_view starter_file(std::string_view name);

namespace {

int init_command(const std::filesystem::path& folder) {
    const auto offer = [&](const std::filesystem::path& name, std::string_view text) {
        const std::filesystem::path file = folder / name;
        const bool is_new = !std::filesystem::exists(std::filesystem::symlink_status(file));
        if (is_new) {
            write_file(file, [&](std::ostream& out) { out << text; });
        }
        print_line(fmt::format("{} {}", is_new ? "wrote" : "kept ", file.string()));
        return is_new;
    };
    offer("tapline.schema.json", schema_text({}));
    offer(".github/workflows/tapline.yml", starter_file("tapline.yml"));
    const bool is_new = offer("scenarios/tone.yaml", starter_file("tone.yaml"));
    if (const Scenario tone = Scenario::find({.paths = {folder / "scenarios/tone.yaml"}}).front();
        is_new && !std::filesystem::exists(tone.info().golden)) {
        const Result result = update(tone);
        Terminal(Colour::automatic).show(result.diagnostics);
        if (result.status != Status::created) {
            return exit_status({&result, 1});
        }
        print_line("wrote " + (folder / "golden/tone").string());
    }
    print_line(fmt::format("Run it with `tapline run{}`, and commit these files.",
                           folder.empty() ? "" : " " + (folder / "scenarios").string()));
    return 0;
}

} // namespace

void add_init(Command program) {
    const Command command =
        program.add_command("init", "Start a suite: a scenario, its golden and a CI workflow");
    command.path("DIR", "", command.runs(init_command), "Where (default: here)");
}

} // namespace tapline::cli
