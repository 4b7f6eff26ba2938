#include "platform/spawn.hpp"

#include <tapline/core/error.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

namespace tapline {

std::string companion_program(const std::string& name) {
    std::error_code error;
    const auto beside = std::filesystem::read_symlink("/proc/self/exe", error).replace_filename(name);
    return std::filesystem::exists(beside, error) ? beside.string() : name;
}

pid_t spawn(const Spawning& spawning, std::string_view fix) {
    // The C interface is not const, but changes nothing.
    std::vector<std::string> words = spawning.argv;
    std::string variable = spawning.variable;
    std::vector<char*> argv;
    argv.reserve(words.size() + 1);
    for (std::string& word : words) {
        argv.push_back(word.data());
    }
    argv.push_back(nullptr);
    std::vector<char*> environment;
    const std::string name = variable.substr(0, variable.find('=') + 1);
    for (char* const* entry = environ; *entry != nullptr; ++entry) {
        if (name.empty() || !std::string_view{*entry}.starts_with(name)) {
            environment.push_back(*entry);
        }
    }
    environment.insert(environment.end(), {variable.empty() ? nullptr : variable.data(), nullptr});

    posix_spawn_file_actions_t actions;
    ::posix_spawn_file_actions_init(&actions);
    int highest = STDERR_FILENO;
    for (const auto& [ours, theirs] : spawning.descriptors) {
        ::posix_spawn_file_actions_adddup2(&actions, ours, theirs);
        highest = std::max(highest, theirs);
    }
    ::posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    ::posix_spawn_file_actions_addclosefrom_np(&actions, highest + 1);
    if (!spawning.folder.empty()) {
        ::posix_spawn_file_actions_addchdir_np(&actions, spawning.folder.c_str());
    }
    posix_spawnattr_t attributes;
    ::posix_spawnattr_init(&attributes);
    sigset_t signals;
    ::sigemptyset(&signals);
    ::posix_spawnattr_setsigmask(&attributes, &signals);
    ::sigfillset(&signals);
    ::posix_spawnattr_setsigdefault(&attributes, &signals);
    ::posix_spawnattr_setflags(&attributes,
                               static_cast<short>(POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF |
                                                  (spawning.own_group ? POSIX_SPAWN_SETPGROUP : 0)));
    pid_t process = 0;
    const int error =
        ::posix_spawnp(&process, argv.front(), &actions, &attributes, argv.data(), environment.data());
    ::posix_spawnattr_destroy(&attributes);
    ::posix_spawn_file_actions_destroy(&actions);
    if (error != 0) {
        throw Error(ErrorCode::load_failed, fmt::format("cannot run '{}': {}; {}", spawning.argv.front(),
                                                        std::generic_category().message(error), fix));
    }
    return process;
}

int wait_for(pid_t process) noexcept {
    int status = -1;
    while (::waitpid(process, &status, 0) < 0 && errno == EINTR) {
    }
    return status;
}

std::string describe_ending(int status) {
    if (status == -1) {
        return "ended";
    }
    if (WIFEXITED(status)) {
        return fmt::format("exited with status {}", WEXITSTATUS(status));
    }
    const int signal = WTERMSIG(status);
    const char* name = ::sigabbrev_np(signal);
    return name == nullptr ? fmt::format("crashed with signal {}", signal)
                           : fmt::format("crashed with SIG{} ({})", name, ::sigdescr_np(signal));
}

} // namespace tapline
