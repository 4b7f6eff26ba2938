#include "commands/history/verbs.hpp"
#include "report/performance.hpp"
#include "report/terminal/terminal.hpp"

namespace tapline::cli {
namespace {

struct DashboardArguments : JudgingArguments {
    std::filesystem::path out;
};

int history_dashboard_command(const DashboardArguments& given) {
    write_dashboard(Judged(given).reviews, given.commit_url(), given.out);
    print_line("the dashboard is " + (given.out / "index.html").string());
    return 0;
}

} // namespace

void add_history_dashboard(Command history) {
    const Command command = history.add_command("dashboard", "Write a static website that shows the history");
    DashboardArguments& given = command.runs(history_dashboard_command);
    add_history_file(command, given.file);
    command.path("-o,--out", "DIR", given.out, "The folder to write into").required();
    given.add_judging(command);
    given.add_commit_url(command);
}

} // namespace tapline::cli
