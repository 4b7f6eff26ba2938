#include "bench/bench_case.hpp"
#include "commands.hpp"
#include "report/files.hpp"
#include "report/performance.hpp"
#include "text/text.hpp"

#include <fmt/core.h>

namespace tapline::harness {
namespace {

Benching benching_of(const Options& options) {
    const bool compares = !options.baseline.empty();
    Benching benching{.repetitions = options.repetitions.value_or(compares ? 10 : 5),
                      .each = {.block_size = options.rendering.block_size.value_or(0).count(),
                               .least_time = options.least_time,
                               .patience = options.hosting.isolation.patience},
                      .baseline = options.baseline};
    if (options.rendering.random_blocks) {
        throw std::runtime_error("a deadline needs blocks of one size; give --block-size a number");
    }
    if (compares && benching.repetitions < fewest_for_interval) {
        throw std::runtime_error(fmt::format(
            "--baseline needs {} repetitions for a 95% interval; ask for more", fewest_for_interval));
    }
    if (compares && !std::filesystem::exists(options.baseline)) {
        throw std::runtime_error(
            fmt::format("the baseline '{}' does not exist; name the other build, or its folder",
                        options.baseline.string()));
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

} // namespace

int bench_command(const Options& options) {
    clear_report(options.out);
    const Benching benching = benching_of(options);
    const std::vector<Case> cases = require_cases(options.selection);
    require_distinct_names(cases);

    catch_interruptions();
    Terminal terminal(options.colour, 0);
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
    if (!options.out.empty()) {
        write_file(options.out, [&](std::ostream& out) { write_benchmark_json(measurements, out); });
    }
    const auto was_compared = [](const Measurement& measurement) { return measurement.ratio.has_value(); };
    if (!options.baseline.empty() && exit_status(results) == 0 &&
        std::ranges::none_of(measurements, was_compared)) {
        throw std::runtime_error(
            "nothing was compared with the baseline; a scenario must name the module or the "
            "plugin by its path, and with several their file names must match");
    }
    return exit_status(results);
}

} // namespace tapline::harness
