#include "commands/commands.hpp"
#include "report/ci/merged.hpp"
#include "report/files.hpp"
#include "shared_options.hpp"

#include <fmt/format.h>

namespace tapline::cli {
namespace {

struct MergeArguments {
    std::vector<std::filesystem::path> files;
    ReportFiles reports;
    Colour colour = Colour::automatic;
};

int merge_command(const MergeArguments& given) {
    const auto& [junit, json, html] = given.reports;
    for (const std::filesystem::path& file : given.files) {
        if (std::error_code absent; std::filesystem::equivalent(file, json, absent) ||
                                    std::filesystem::equivalent(file, junit, absent)) {
            throw std::runtime_error(fmt::format(
                "'{}' is both a report to merge and the result; write that elsewhere", file.string()));
        }
    }
    given.reports.clear();
    const MergedReports merged(given.files);
    const std::vector<Result> results = merged.results();
    Terminal terminal(given.colour);
    for (const Result& result : results) {
        if (result.status != Status::passed) {
            terminal.show(result);
        }
    }
    terminal.summarise(results, {Status::passed, Status::failed});
    write_if_named(json, [&](std::ostream& out) { merged.write_json(out); });
    write_if_named(junit, [&](std::ostream& out) { write_junit_report(results, out); });
    if (!html.empty()) {
        merged.write_html(html);
        given.reports.point_to_html();
    }
    return exit_status(results);
}

} // namespace

void add_merge(Command program) {
    const Command command =
        program.add_command("merge", "Combine the results of a suite that was run in shards");
    MergeArguments& given = command.runs(merge_command);
    command.paths("FILE", given.files, "The JSON reports that the shards wrote with --json").required();
    given.reports.add_all(command);
    add_colour(command, given.colour);
}

} // namespace tapline::cli
