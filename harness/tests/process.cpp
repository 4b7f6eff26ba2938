#include "process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

namespace tapline::test {
namespace {

std::vector<char*> pointers_to(std::vector<std::string>& words) {
    std::vector<char*> pointers(words.size() + 1);
    std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
    return pointers;
}

std::optional<int> reap(pid_t id, int options) {
    int status = 0;
    if (::waitpid(id, &status, options) != id) {
        return std::nullopt;
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

} // namespace

Process::Process(const std::filesystem::path& folder, std::vector<std::string> command,
                 std::vector<std::string> environment) {
    for (char* const* variable = environ; *variable != nullptr; ++variable) {
        const std::string_view inherited = *variable;
        const std::string_view name = inherited.substr(0, inherited.find('=') + 1);
        if (std::ranges::none_of(environment,
                                 [&](const std::string& set) { return set.starts_with(name); })) {
            environment.emplace_back(inherited);
        }
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    constexpr int anew = O_WRONLY | O_CREAT | O_TRUNC;
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (streams_ / "out").c_str(), anew, 0600);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (streams_ / "err").c_str(), anew, 0600);
    const int error = posix_spawnp(&id_, command.front().c_str(), &actions, nullptr,
                                   pointers_to(command).data(), pointers_to(environment).data());
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) {
        throw std::runtime_error("cannot run " + command.front());
    }
}

Process::~Process() {
    if (!status_) {
        send(SIGTERM);
        send(SIGCONT);
        reap(id_, 0);
    }
}

void Process::send(int signal) const {
    if (!status_) {
        ::kill(id_, signal);
    }
}

bool Process::is_running() {
    status_ = status_ ? status_ : reap(id_, WNOHANG);
    return !status_;
}

Outcome Process::wait() {
    status_ = status_ ? status_ : reap(id_, 0);
    return {
        .status = status_.value(), .out = read_bytes(streams_ / "out"), .err = read_bytes(streams_ / "err")};
}

bool comes_true(const std::function<bool()>& condition) {
    for (int tries = 0; tries < 3000; ++tries) {
        if (condition()) {
            return true;
        }
        std::this_thread::sleep_for(std::chrono::milliseconds{10});
    }
    return false;
}

} // namespace tapline::test
