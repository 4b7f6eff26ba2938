#include "bench/repetition.hpp"

#include "platform/process.hpp"
#include "text/encoding.hpp"
#include "trace/record.hpp"

#include <tapline/io/scratch_folder.hpp>

#include <fmt/format.h>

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
    for (std::span rest = arguments.subspan(fewest_arguments); rest.size() >= 3; rest = rest.subspan(3)) {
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
    const platform::File nowhere = platform::File::null_device();
    std::error_code shows_as_no_answer;
    const platform::File answer =
        platform::File::open(answer_file, platform::File::Access::overwrite, shows_as_no_answer);
    std::vector<std::string> argv = repetition.arguments();
    argv.insert(argv.begin(), platform::companion_program("tapline-bench"));
    platform::Process process({.argv = argv,
                               .variables = {"TMPDIR=" + folder.path().string()},
                               .output = &nowhere,
                               .errors = &nowhere,
                               .channel = &answer,
                               .own_group = true},
                              "it is built beside tapline when libbenchmark-dev is installed");
    process.wait_unless_interrupted();
    // This also ends any process that the code under test has left running.
    const platform::Ending ending = process.kill();

    std::string text = read_text(answer_file, 1U << 30U);
    if (ending.succeeded() && !text.empty()) {
        return text;
    }
    if (ending.ran_out_of_time()) {
        throw TimedOut(fmt::format("one render took over {} s; raise --timeout if it is meant to",
                                   repetition.patience.count()),
                       0);
    }
    const bool gave_reason = ending.exit_status() == repetition_failed && !text.empty();
    throw Error(ErrorCode::unit_crashed,
                gave_reason ? text
                            : fmt::format("it {} while it was timed; `tapline run` names the node",
                                          ending.description()));
}

} // namespace tapline::harness
