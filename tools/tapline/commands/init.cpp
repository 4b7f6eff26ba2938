#include "commands/commands.hpp"
#include "report/reference/queries.hpp"
#include "report/terminal/terminal.hpp"
#include "starter.hpp"
#include "text/text.hpp"

#include <tapline/harness/run.hpp>

#include <fmt/format.h>

namespace tapline::cli {

namespace {

constexpr const char* workflow_file = ".github/workflows/tapline.yml";

struct InitArguments {
    std::filesystem::path folder;
    std::string source{build_origin().address};
    bool workflow_only = false;
};

/// Writes a file unless one is there, and returns whether it did.
bool offer(const std::filesystem::path& file, std::string_view text) {
    const bool is_new = !std::filesystem::exists(std::filesystem::symlink_status(file));
    if (is_new) {
        write_file(file, [&](std::ostream& out) { out << text; });
    }
    print_line(fmt::format("{} {}", is_new ? "wrote" : "kept ", file.string()));
    return is_new;
}

void offer_workflow(const InitArguments& arguments) {
    if (offer(arguments.folder / workflow_file, starter_workflow(arguments.source))) {
        if (const std::string_view warning = warning_about_source(arguments.source); !warning.empty()) {
            print_line(fmt::format("      note: {}", warning));
        }
    } else if (arguments.workflow_only || arguments.source != build_origin().address) {
        print_line("      note: to have a new workflow, delete that one and run this again");
    }
}

int init_command(const InitArguments& arguments) {
    const std::filesystem::path& folder = arguments.folder;
    if (arguments.workflow_only) {
        offer_workflow(arguments);
        return 0;
    }
    offer(folder / "tapline.schema.json", schema_text({}));
    offer_workflow(arguments);
    const bool is_new = offer(folder / "scenarios/tone.yaml", starter_file("tone.yaml"));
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
    InitArguments& arguments = command.runs(init_command);
    command.path("DIR", "", arguments.folder, "The folder to write into (default: the current one)");
    command.value(
        "--source", "URL",
        "The git URL from which the workflow gets Tapline (default: the one that this build came from)",
        [&arguments](const std::string& address) {
            arguments.source = address;
            return objection_to_source(address);
        });
    command.flag("--workflow-only", arguments.workflow_only, "Write only the CI workflow");
}

} // namespace tapline::cli
