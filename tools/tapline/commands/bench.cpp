#include "bench/bench_case.hpp"
#include "commands/commands.hpp"
#include "platform/signals.hpp"
#include "report/files.hpp"
#include "report/performance.hpp"
#include "run/interruptible.hpp"
#include "shared_options.hpp"

#include <fmt/format.h>

namespace tapline::cli {
namespace {

struct BenchArguments : SuiteArguments {
    std::filesystem::path out;
    std::filesystem::path baseline;
    std::optional<std::size_t> repetitions;
    std::chrono::milliseconds least_time{100};
};

Benching benching_of(const BenchArguments& given) {
    const bool compares = !given.baseline.empty();
    Benching benching{.repetitions = given.repetitions.value_or(compares ? 10 : 5),
                      .block_size = given.options.block_size.value_or(0).count(),
                      .least_time = given.least_time,
                      .patience = given.options.timeout.value_or(std::chrono::seconds{60}),
                      .baseline = given.baseline};
    if (given.options.random_blocks) {
        throw std::runtime_error("a deadline needs blocks of one size; give --block-size a number");
    }
    if (compares && benching.repetitions < fewest_for_interval) {
        throw std::runtime_error(fmt::format(
            "--baseline needs {} repetitions for a 95% interval; ask for more", fewest_for_interval));
    }
    if (compares && !std::filesystem::exists(given.baseline)) {
        throw std::runtime_error(
            fmt::format("the baseline '{}' does not exist; name the other build, or its folder",
                        given.baseline.string()));
    }
    return benching;
}

void require_distinct_names(const std::vector<Case>& cases) {
    std::map<std::string_view, const Case*> named;
    for (const Case& scenario : cases) {
        if (const auto [other, is_new] = named.emplace(scenario.name, &scenario); !is_new) {
            throw std::runtime_error(fmt::format("'{}' and '{}' would be one benchmark, '{}'; rename one",
                                                 other->second->file.string(), scenario.file.string(),
                                                 scenario.name));
        }
    }
}

int bench_command(const BenchArguments& given) {
    clear_report(given.out);
    const Benching benching = benching_of(given);
    const std::vector<Case> cases = require_cases(given.selection);
    require_distinct_names(cases);

    platform::catch_interruptions();
    Terminal terminal(given.colour);
    std::vector<Measurement> measurements;
    std::vector<Result> results;
    for (const Case& scenario : cases) {
        Measurement& measurement = measurements.emplace_back();
        measurement.result = unless_interrupted(
            scenario, [&](const Case& one) { return (measurement = bench_case(one, benching)).result; });
        if (was_interrupted(measurement.result)) {
            measurement.repetitions.clear();
        }
        terminal.show(results.emplace_back(measurement.result));
        for (const std::string& line :
             measurement.repetitions.empty() ? std::vector<std::string>{} : lines_on(measurement)) {
            print_line("      " + line);
        }
    }
    terminal.summarise(results, {Status::passed, Status::failed});
    write_if_named(given.out, [&](std::ostream& out) { write_benchmark_json(measurements, out); });
    const auto was_compared = [](const Measurement& measurement) { return measurement.ratio.has_value(); };
    if (!given.baseline.empty() && exit_status(results) == 0 &&
        std::ranges::none_of(measurements, was_compared)) {
        throw std::runtime_error(
            "nothing was compared with the baseline; a scenario must name the module or the "
            "plugin by its path, and with several their file names must match");
    }
    return exit_status(results);
}

} // namespace

void add_bench(Command program) {
    const Command command = program.add_command("bench", "Time scenarios, and check each against its budget");
    BenchArguments& given = command.runs(bench_command);
    given.add_selection(command);
    command.path("-o,--out", "FILE", given.out, "Write the results in Google Benchmark's JSON format");
    command.path(
        "--baseline", "PATH", given.baseline,
        "Compare the speed with another build of the module or plugin, or with a folder of such builds");
    command.value(
        "--repetitions", "N",
        "How many times to time each scenario, each in a new process (default: 5, or 10 with --baseline)",
        [&given](const std::string& text) {
            given.repetitions = whole_number(text, 500);
            return given.repetitions ? "" : "takes 1 to 500";
        });
    add_time(command, "--min-time", "How long each repetition keeps rendering (default: 100ms)",
             [&given](std::chrono::milliseconds time) { given.least_time = time; });
    add_block_size(command, given.options);
    add_time(command, "--timeout", "How long one render may take (default: 60s)",
             [&given](std::chrono::milliseconds limit) { given.options.timeout = limit; });
}

} // namespace tapline::cli
