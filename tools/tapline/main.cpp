#include "commands/commands.hpp"
#include "platform/machine.hpp"
#include "report/terminal/terminal.hpp"
#include "run/interruptible.hpp"
#include "text/text.hpp"

#include <atomic>
#include <cstdlib>

namespace tapline::cli {
namespace {

/// A unit that runs in this process could end it with status 0, which would be taken for a pass.
class ExitGuard {
public:
    ExitGuard() {
        is_running = true;
        std::ignore = std::atexit(on_exit);
        std::ignore = std::at_quick_exit(on_exit);
    }
    ExitGuard(const ExitGuard&) = delete;
    ExitGuard& operator=(const ExitGuard&) = delete;
    ~ExitGuard() { is_running = false; }

private:
    static void on_exit() {
        if (is_running) {
            print_error_line(
                "tapline: error: code under test called exit; leave --in-process out to see which");
            std::_Exit(1);
        }
    }

    static inline std::atomic<bool> is_running = false;
};

/// In the order of the help.
void add_commands(Command program) {
    for (const auto add : {add_run, add_merge, add_update, add_render, add_check, add_diff, add_init,
                           add_schema, add_graph, add_man, add_completion, add_bench, add_history,
                           add_conform, add_nodes, add_devices, add_refresh_docs}) {
        add(program);
    }
}

} // namespace
} // namespace tapline::cli

int main(int argc, char** argv) {
    using namespace tapline::cli;
    try {
        const ExitGuard guard;
        // A graph holds a file open for each of its file nodes and taps.
        tapline::platform::allow_many_open_files();
        const int status = run_command_line(argc, argv, add_commands);
        end_if_interrupted();
        return status;
    } catch (const std::exception& error) {
        print_error_line("tapline: error: " + explain(error));
        return wrong_call;
    }
}
