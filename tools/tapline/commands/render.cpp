#include "commands/commands.hpp"
#include "platform/signals.hpp"
#include "run/interruptible.hpp"
#include "run/options.hpp"
#include "shared_options.hpp"

#include <tapline/harness/run.hpp>

namespace tapline::cli {
namespace {

struct RenderArguments : SuiteArguments {
    std::filesystem::path out;
};

int render_command(const RenderArguments& given) {
    require_usable(given.options);
    const std::vector<Case> cases = given.cases_of_file("render");
    platform::catch_interruptions();
    std::vector<Result> results;
    for (const Case& scenario : cases) {
        const Result& result = results.emplace_back(unless_interrupted(scenario, [&](const Case& one) {
            return render_to(cases.size() == 1 ? given.out : given.out / one.matrix_case, one,
                             given.options_for(1));
        }));
        Terminal(given.colour).show(result.diagnostics);
        for (const std::string& note : result.notes) {
            print_line(note);
        }
        for (const Failure& failure : result.failures) {
            print_error_line(failure.text());
        }
    }
    return exit_status(results);
}

} // namespace

void add_render(Command program) {
    const Command command = program.add_command(
        "render", "Render one scenario, and write its taps as WAV files and its trace as JSON");
    RenderArguments& given = command.runs(render_command);
    command.paths("FILE", given.selection.paths, "The scenario file").required().exactly(1);
    command.path("-o,--out", "DIR", given.out, "The folder to write into").required();
    command.repeated("--filter", "GLOB", given.selection.filters,
                     "Render only the cases of the scenario's matrix that match");
    add_block_size(command, given.options);
    add_jobs(command, given.jobs, "share the render");
    add_device(command, given.options);
    add_hosting(command, given.options);
    add_colour(command, given.colour);
}

} // namespace tapline::cli
