#include "commands.hpp"
#include "run/jobs.hpp"

#include <sys/resource.h>

#include <atomic>
#include <cstdlib>

namespace tapline::harness {
namespace {

/// A graph holds a file open for each of its file nodes and taps.
void allow_many_open_files() {
    if (rlimit limit{}; ::getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        ::setrlimit(RLIMIT_NOFILE, &limit);
    }
}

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

} // namespace
} // namespace tapline::harness

int main(int argc, char** argv) {
    try {
        const tapline::harness::ExitGuard guard;
        tapline::harness::allow_many_open_files();
        const int status = tapline::harness::run_command_line(argc, argv);
        tapline::harness::end_if_interrupted();
        return status;
    } catch (const std::exception& error) {
        tapline::harness::print_error_line("tapline: error: " + tapline::harness::explain(error));
        return tapline::harness::wrong_call;
    }
}
