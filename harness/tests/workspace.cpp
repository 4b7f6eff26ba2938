#include "workspace.hpp"

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace tapline::test {
namespace {

std::vector<char*> pointers_to(std::vector<std::string>& words) {
    std::vector<char*> pointers(words.size() + 1);
    std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
    return pointers;
}

} // namespace

std::string in_project(const std::string& name) {
    return TAPLINE_SOURCE_DIR "/" + name;
}

void Workspace::edit(const std::string& name, std::string_view from, std::string_view to) const {
    std::string text = read(name);
    const std::size_t at = text.find(from);
    ASSERT_NE(at, std::string::npos) << from << " is not in\n" << text;
    write(name, text.replace(at, from.size(), to));
}

Json Workspace::json(const std::string& name) const {
    return Json::parse(read(name));
}

Outcome Workspace::tapline(const std::vector<std::string>& arguments,
                           const std::vector<std::string>& environment) const {
    std::vector<std::string> command{TAPLINE_PROGRAM};
    command.insert(command.end(), arguments.begin(), arguments.end());
    return execute(command, environment);
}

Outcome Workspace::execute(std::vector<std::string> command, std::vector<std::string> environment) const {
    for (char** variable = environ; *variable != nullptr; ++variable) {
        environment.emplace_back(*variable);
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addchdir_np(&actions, folder_.path().c_str());
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    constexpr int anew = O_WRONLY | O_CREAT | O_TRUNC;
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, (streams_ / "out").c_str(), anew, 0600);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, (streams_ / "err").c_str(), anew, 0600);
    pid_t child = 0;
    const int error = posix_spawnp(&child, command.front().c_str(), &actions, nullptr,
                                   pointers_to(command).data(), pointers_to(environment).data());
    posix_spawn_file_actions_destroy(&actions);
    int status = 0;
    if (error != 0 || ::waitpid(child, &status, 0) != child) {
        throw std::runtime_error("cannot run " + command.front());
    }
    return {.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
            .out = read_bytes(streams_ / "out"),
            .err = read_bytes(streams_ / "err")};
}

void Workspace::scenario(std::string_view body) const {
    write("scenarios/a.yaml", "tapline: 1\n" + std::string{body.substr(body.starts_with('\n') ? 1 : 0)});
}

std::string Workspace::complaints(std::string_view body) const {
    scenario(body);
    const Outcome outcome = tapline({"check"});
    EXPECT_EQ(outcome.status, outcome.err.find(": error: ") == std::string::npos ? 0 : 2) << outcome.err;
    return outcome.err;
}

Json Workspace::rendered(std::string_view body) const {
    scenario(body);
    const Outcome outcome = tapline({"render", "scenarios/a.yaml", "--out", "out"});
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return json("out/trace.json");
}

Json Workspace::failures() const {
    const Outcome outcome = tapline({"run", "--json", "report.json"});
    const Json result = json("report.json").at("scenarios").at(0);
    EXPECT_EQ(outcome.status, result.at("failures").empty() ? 0 : 1) << outcome.out << outcome.err;
    EXPECT_EQ(result.at("status"), result.at("failures").empty() ? "passed" : "failed");
    return result.at("failures");
}

} // namespace tapline::test
