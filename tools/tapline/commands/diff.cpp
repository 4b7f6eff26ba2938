#include "commands/commands.hpp"
#include "report/files.hpp"
#include "shared_options.hpp"

#include <tapline/harness/compare.hpp>

#include <sstream>

namespace tapline::cli {
namespace {

struct DiffArguments {
    std::vector<std::filesystem::path> files;
    ReportFiles reports;
};

int diff_command(const DiffArguments& given) {
    given.reports.clear();
    const std::filesystem::path& golden = given.files.front();
    const std::filesystem::path& actual = given.files.back();
    const Diagnosis diagnosis = diagnose(golden, actual);
    for (const std::string& warning : diagnosis.warnings) {
        print_error_line("tapline: warning: " + warning);
    }
    std::ostringstream words;
    words << (diagnosis.causes.empty() ? "" : actual.string() + ": ") << diagnosis;
    print_line(words.view());
    write_if_named(given.reports.json, [&](std::ostream& out) { write_json_report(diagnosis.causes, out); });
    if (!given.reports.html.empty()) {
        write_html_report(golden, actual, diagnosis.causes, given.reports.html);
    }
    return diagnosis.causes.empty() ? 0 : 1;
}

} // namespace

void add_diff(Command program) {
    const Command command =
        program.add_command("diff", "Compare two audio files, and describe how they differ");
    DiffArguments& given = command.runs(diff_command);
    command
        .paths("FILE", given.files,
               "Two audio files: first the golden (the expected audio), then the actual audio")
        .required()
        .exactly(2);
    given.reports.add_json(command, "Write the diagnosis as JSON");
    given.reports.add_html(command);
}

} // namespace tapline::cli
