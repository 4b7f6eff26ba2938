#include "platform/process.hpp"

#include "platform/channel_number.hpp"
#include "platform/interruption.hpp"

#include <tapline/core/error.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/personality.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstring>

namespace tapline::platform {
namespace {

/// The C interface wants pointers that are not const, and a null after them.
std::vector<char*> argument_pointers(std::vector<std::string>& words) {
    std::vector<char*> pointers;
    pointers.reserve(words.size() + 1);
    for (std::string& word : words) {
        pointers.push_back(word.data());
    }
    pointers.push_back(nullptr);
    return pointers;
}

std::vector<char*> environment_with(std::vector<std::string>& variables) {
    std::vector<char*> entries;
    for (char* const* entry = environ; *entry != nullptr; ++entry) {
        const auto replaces_it = [&](std::string_view variable) {
            return std::string_view{*entry}.starts_with(variable.substr(0, variable.find('=') + 1));
        };
        if (std::ranges::none_of(variables, replaces_it)) {
            entries.push_back(*entry);
        }
    }
    std::ranges::copy(argument_pointers(variables), std::back_inserter(entries));
    return entries;
}

void hand_over_files(const Launch& launch, posix_spawn_file_actions_t& actions) {
    for (const auto& [file, number] : {std::pair{launch.output, STDOUT_FILENO},
                                       {launch.errors, STDERR_FILENO},
                                       {launch.channel, channel_number}}) {
        if (file != nullptr) {
            ::posix_spawn_file_actions_adddup2(&actions, file->descriptor(), number);
        }
    }
    ::posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    ::posix_spawn_file_actions_addclosefrom_np(&actions,
                                               channel_number + (launch.channel == nullptr ? 0 : 1));
    if (!launch.folder.empty()) {
        ::posix_spawn_file_actions_addchdir_np(&actions, launch.folder.c_str());
    }
}

void set_signals_and_group(const Launch& launch, posix_spawnattr_t& attributes) {
    sigset_t signals;
    ::sigemptyset(&signals);
    ::posix_spawnattr_setsigmask(&attributes, &signals);
    ::sigfillset(&signals);
    ::posix_spawnattr_setsigdefault(&attributes, &signals);
    ::posix_spawnattr_setflags(&attributes,
                               static_cast<short>(POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF |
                                                  (launch.own_group ? POSIX_SPAWN_SETPGROUP : 0)));
}

} // namespace

std::vector<std::string> fill_in(std::vector<std::string> argv, std::string_view mark,
                                 std::string_view text) {
    for (std::string& word : argv) {
        for (std::size_t at = word.find(mark); at != std::string::npos;
             at = word.find(mark, at + text.size())) {
            word.replace(at, mark.size(), text);
        }
    }
    return argv;
}

ProgramArguments::ProgramArguments(const Launch& launch)
    : words(launch.argv),
      variables(launch.variables),
      argv(argument_pointers(words)),
      environment(environment_with(variables)) {}

std::optional<int> Ending::exit_status() const noexcept {
    return status_ != -1 && WIFEXITED(status_) ? std::optional{WEXITSTATUS(status_)} : std::nullopt;
}

bool Ending::ran_out_of_time() const noexcept {
    return WIFSIGNALED(status_) && WTERMSIG(status_) == SIGALRM;
}

std::string Ending::description() const {
    if (status_ == -1) {
        return "ended";
    }
    if (const std::optional<int> status = exit_status()) {
        return fmt::format("exited with status {}", *status);
    }
    const int signal = WTERMSIG(status_);
    const char* name = ::sigabbrev_np(signal);
    return name == nullptr ? fmt::format("crashed with signal {}", signal)
                           : fmt::format("crashed with SIG{} ({})", name, ::sigdescr_np(signal));
}

Process::Process(const Launch& launch, std::string_view remedy) {
    const ProgramArguments arguments(launch);

    posix_spawn_file_actions_t actions;
    ::posix_spawn_file_actions_init(&actions);
    hand_over_files(launch, actions);
    posix_spawnattr_t attributes;
    ::posix_spawnattr_init(&attributes);
    set_signals_and_group(launch, attributes);
    // A process inherits this from the thread that starts it.
    const int persona = launch.fixed_addresses ? ::personality(0xFFFF'FFFF) : -1;
    if (persona != -1) {
        ::personality(static_cast<unsigned>(persona) | ADDR_NO_RANDOMIZE);
    }
    const int error = ::posix_spawnp(&id_, arguments.argv.front(), &actions, &attributes,
                                     arguments.argv.data(), arguments.environment.data());
    if (persona != -1) {
        ::personality(static_cast<unsigned>(persona));
    }
    ::posix_spawnattr_destroy(&attributes);
    ::posix_spawn_file_actions_destroy(&actions);
    if (error != 0) {
        throw Error(ErrorCode::load_failed, fmt::format("cannot run '{}': {}; {}", launch.argv.front(),
                                                        std::generic_category().message(error), remedy));
    }
}

bool Process::has_ended() const noexcept {
    siginfo_t info{};
    return ::waitid(P_PID, static_cast<id_t>(id_), &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
}

void Process::wait_unless_interrupted() const noexcept {
    siginfo_t info{};
    while (::waitid(P_PID, static_cast<id_t>(id_), &info, WEXITED | WNOWAIT) != 0 && errno == EINTR &&
           interruption == 0) {
    }
}

void Process::signal(int number) const noexcept {
    if (id_ != 0) {
        ::tgkill(id_, id_, number);
    }
}

Ending Process::wait() noexcept {
    Ending ending;
    while (id_ != 0 && ::waitpid(id_, &ending.status_, 0) < 0 && errno == EINTR) {
    }
    id_ = 0;
    return ending;
}

Ending Process::kill() noexcept {
    if (id_ != 0) {
        // It may lead no group, or have left the one that it led.
        ::kill(-id_, SIGKILL);
        ::kill(id_, SIGKILL);
    }
    return wait();
}

std::string companion_program(const std::string& name) {
    std::error_code error;
    const auto beside = std::filesystem::read_symlink("/proc/self/exe", error).replace_filename(name);
    return std::filesystem::exists(beside, error) ? beside.string() : name;
}

int process_id() noexcept {
    return ::getpid();
}

} // namespace tapline::platform
