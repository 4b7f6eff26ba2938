#include "commands/commands.hpp"
#include "commands/history/verbs.hpp"

namespace tapline::cli {

void add_history(Command program) {
    const Command history = program.add_group("history", "Record benchmarks by commit, and find regressions");
    add_history_add(history);
    add_history_check(history);
    add_history_acknowledge(history);
    add_history_dashboard(history);
}

} // namespace tapline::cli
