#include "clock/threads/launch.hpp"

#include "clock/calls/processor.hpp"
#include "clock/calls/virtual_time.hpp"
#include "platform/channel.hpp"

#include <tapline/core/error.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>

namespace tapline::programs {
namespace {

/// The number that a child's socket to its parent has until the child calls `exec`.
constexpr int parent_socket = 3;

/// For a new child, which has its parent's handlers and mask.
void reset_signals() noexcept {
    for (int signal = 1; signal < NSIG; ++signal) {
        static_cast<void>(std::signal(signal, SIG_DFL));
    }
    sigset_t none;
    ::sigemptyset(&none);
    ::pthread_sigmask(SIG_SETMASK, &none, nullptr);
}

/// Forks a child that runs `prepare`, waits until it is traced, and runs `work`. Other threads may hold
/// locks, so neither may allocate. Returns the child's id and a socket to it.
std::pair<int, platform::File> fork_traced(const auto& prepare, const auto& work) {
    std::optional<platform::ChannelEnds> ends = platform::open_socket_pair();
    const int child = ends ? ::fork() : -1;
    if (child == 0) {
        ::prctl(PR_SET_PDEATHSIG, SIGKILL);
        ::setsid();
        reset_signals();
        const int socket = ::fcntl(ends->theirs.descriptor(), F_DUPFD, parent_socket + 1);
        prepare();
        ::dup3(socket, parent_socket, O_CLOEXEC);
        ::closefrom(parent_socket + 1);
        if (char traced = 0; ::read(parent_socket, &traced, 1) == 1) {
            work();
        }
        ::_exit(127);
    }
    if (child < 0) {
        throw Error(ErrorCode::load_failed,
                    "cannot start a process; the system is out of processes or files");
    }
    constexpr long options = PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACECLONE | PTRACE_O_TRACEFORK |
                             PTRACE_O_TRACEVFORK | PTRACE_O_TRACEEXEC | PTRACE_O_EXITKILL;
    if (::ptrace(PTRACE_SEIZE, child, nullptr, options) != 0) {
        const std::string reason = std::generic_category().message(errno);
        ::kill(child, SIGKILL);
        ::waitpid(child, nullptr, 0);
        throw Error(ErrorCode::load_failed,
                    fmt::format("cannot trace a program: {}; see that nothing forbids ptrace of a child, and "
                                "that no debugger or strace follows Tapline's children",
                                reason));
    }
    ::send(ends->ours.descriptor(), "", 1, MSG_NOSIGNAL);
    return {child, std::move(ends->ours)};
}

/// Gives the child its files, its folder and its limits.
void prepare_program(const platform::Launch& launch) noexcept {
    ::dup2(launch.output->descriptor(), STDOUT_FILENO);
    ::dup2(launch.errors->descriptor(), STDERR_FILENO);
    if (const int nothing = ::open("/dev/null", O_RDONLY); nothing >= 0) {
        ::dup2(nothing, STDIN_FILENO);
    }
    if (launch.fixed_addresses) {
        ::personality(static_cast<unsigned>(::personality(0xFFFF'FFFF)) | ADDR_NO_RANDOMIZE);
    }
    // A crash is reported, and must leave no file beside the scenario.
    const rlimit no_core{};
    ::setrlimit(RLIMIT_CORE, &no_core);
    ::prctl(PR_SET_TIMERSLACK, 1);
}

} // namespace

int launch_traced(const platform::Launch& launch) {
    platform::ProgramArguments arguments(launch);
    const auto [child, socket] =
        fork_traced([&] { prepare_program(launch); },
                    [&] {
                        if (launch.folder.empty() || ::chdir(launch.folder.c_str()) == 0) {
                            trap_cycle_counter();
                            // The search for the program then uses its own `PATH`.
                            environ = arguments.environment.data();
                            ::execvp(arguments.argv.front(), arguments.argv.data());
                        }
                        const int error = errno;
                        ::send(parent_socket, &error, sizeof error, MSG_NOSIGNAL);
                    });
    siginfo_t first{};
    while (::waitid(P_PID, static_cast<id_t>(child), &first, WEXITED | WSTOPPED | WNOWAIT | __WALL) != 0 &&
           errno == EINTR) {
    }
    if (first.si_code == CLD_TRAPPED) {
        return child;
    }
    ::waitpid(child, nullptr, __WALL);
    int error = ENOEXEC;
    ::recv(socket.descriptor(), &error, sizeof error, MSG_DONTWAIT);
    const std::string& program = launch.argv.front();
    const bool is_here = error == ENOENT && program.find('/') == std::string::npos &&
                         ::access((launch.folder / program).c_str(), X_OK) == 0;
    throw Error(ErrorCode::load_failed,
                fmt::format("cannot run '{}': {}; {}", program, std::generic_category().message(error),
                            is_here ? "write it as ./" + program : "install it, or correct its path"));
}

int launch_ticker(std::chrono::microseconds interval) {
    const auto close_standard_files = [] {
        for (const int file : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
            ::close(file);
        }
    };
    return fork_traced(close_standard_files,
                       [&] {
                           const itimerval ticks{as_timeval(interval), as_timeval(interval)};
                           ::setitimer(ITIMER_REAL, &ticks, nullptr);
                           while (::pause() != 0) {
                           }
                       })
        .first;
}

} // namespace tapline::programs
