#include "commands.hpp"
#include "report/ci/merged.hpp"
#include "report/files.hpp"
#include "text/text.hpp"

#include <fmt/core.h>

namespace tapline::harness {

int merge_command(const Options& options) {
    for (const std::filesystem::path& file : options.selection.paths) {
        if (std::error_code absent; std::filesystem::equivalent(file, options.json, absent) ||
                                    std::filesystem::equivalent(file, options.junit, absent)) {
            throw std::runtime_error(fmt::format(
                "'{}' is both a report to merge and the result; write that elsewhere", file.string()));
        }
    }
    clear_reports(options);
    const MergedReports merged(options.selection.paths);
    const std::vector<Result> results = merged.results();
    Terminal terminal(options.colour, 0);
    for (const Result& result : results) {
        if (result.status != Status::passed) {
            terminal.show(result);
        }
    }
    terminal.summarise(results, {Status::passed, Status::failed});
    if (!options.json.empty()) {
        write_file(options.json, [&](std::ostream& out) { merged.write_json(out); });
    }
    if (!options.junit.empty()) {
        write_file(options.junit, [&](std::ostream& out) { write_junit_report(results, out); });
    }
    if (!options.html.empty()) {
        merged.write_html(options.html);
        print_line("the report is " + (options.html / "index.html").string());
    }
    return exit_status(results);
}

} // namespace tapline::harness
