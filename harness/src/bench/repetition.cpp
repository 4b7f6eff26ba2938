#include "bench/repetition.hpp"

#include "platform/file_descriptor.hpp"
#include "platform/interruption.hpp"
#include "platform/spawn.hpp"
#include "text/encoding.hpp"
#include "trace/record.hpp"

#include <tapline/io/scratch_folder.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/wait.h>

#include <csignal>

namespace tapline::harness {

std::vector<std::string> Repetition::arguments() const {
    std::vector<std::string> words{file, fmt::to_string(block_size), fmt::to_string(least_time.count()),
                                   fmt::to_string(patience.count())};
    for (const auto& [name, value] : values) {
        words.insert(words.end(), {"value", name, value});
    }
    for (const auto& [own, other] : replaced_code) {
        words.insert(words.end(), {"code", own, other});
    }
    return words;
}

Repetition Repetition::from_arguments(std::span<const std::string> arguments) {
    Repetition repetition{.file = arguments[0],
                          .block_size = std::stoll(arguments[1]),
                          .least_time = std::chrono::duration<double>{std::stod(arguments[2])},
                          .patience = std::chrono::duration<double>{std::stod(arguments[3])}};
    for (std::span rest = arguments.subspan(4); rest.size() >= 3; rest = rest.subspan(3)) {
        if (rest[0] == "value") {
            repetition.values.emplace_back(rest[1], rest[2]);
        } else {
            repetition.replaced_code[rest[1]] = rest[2];
        }
    }
    return repetition;
}

std::string time_repetition(const Repetition& repetition) {
    const ScratchFolder folder;
    const std::filesystem::path answer_file = folder.path() / "answer";
    const FileDescriptor nowhere(::open("/dev/null", O_WRONLY | O_CLOEXEC));
    const FileDescriptor answer(::open(answer_file.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
    std::vector<std::string> argv = repetition.arguments();
    argv.insert(argv.begin(), companion_program("tapline-bench"));
    const pid_t process = spawn({.argv = argv,
                                 .variable = "TMPDIR=" + folder.path().string(),
                                 .descriptors = {{nowhere.get(), STDOUT_FILENO},
                                                 {nowhere.get(), STDERR_FILENO},
                                                 {answer.get(), repetition_output}},
                                 .own_group = true},
                                "it is built beside tapline when libbenchmark-dev is installed");
    // Until it is waited for, its id and so its group's stay its own.
    for (siginfo_t ended{}; ::waitid(P_PID, static_cast<id_t>(process), &ended, WEXITED | WNOWAIT) != 0 &&
                            errno == EINTR && interruption == 0;) {
    }
    ::kill(-process, SIGKILL);
    const int status = wait_for(process);

    std::string text = read_text(answer_file, 1U << 30U);
    if (status == 0 && !text.empty()) {
        return text;
    }
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM) {
        throw TimedOut(fmt::format("one render took over {} s; raise --timeout if it is meant to",
                                   repetition.patience.count()),
                       0);
    }
    const bool gave_reason = WIFEXITED(status) && WEXITSTATUS(status) == repetition_failed && !text.empty();
    throw Error(ErrorCode::unit_crashed,
                gave_reason ? text
                            : fmt::format("it {} while it was timed; `tapline run` names the node",
                                          describe_ending(status)));
}

} // namespace tapline::harness
