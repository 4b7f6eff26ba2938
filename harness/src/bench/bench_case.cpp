#include "bench/bench_case.hpp"

#include "bench/clock_choice.hpp"
#include "bench/repetition.hpp"
#include "hosts/plugin_format.hpp"
#include "run/jobs/job_steps.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

namespace tapline::harness {
namespace {

std::filesystem::path last_part(const std::filesystem::path& path) {
    const std::filesystem::path plain = path.lexically_normal();
    return (plain.has_filename() ? plain : plain.parent_path()).filename();
}

/// Pairs each of the scenario's modules and plugins with its other build in the baseline, if there is one.
Replacements other_builds(const std::set<std::filesystem::path>& code,
                          const std::filesystem::path& baseline) {
    const bool is_one_build =
        !std::filesystem::is_directory(baseline) || has_bundle_extension(last_part(baseline));
    Replacements others;
    for (const std::filesystem::path& own : code) {
        if (is_one_build && (code.size() == 1 || last_part(own) == last_part(baseline))) {
            others[own] = baseline;
        } else if (!is_one_build && std::filesystem::exists(baseline / last_part(own))) {
            others[own] = baseline / last_part(own);
        }
    }
    return others;
}

/// Runs one repetition and records its figures. Returns its time as a multiple of the calibration, by which
/// builds are compared.
double add_repetition(const Repetition& repetition, Measurement& measurement) {
    const Document answer = Document::parse(time_repetition(repetition));
    const Document& entry = answer.at("benchmarks").at(0);
    Figures& figures = measurement.repetitions.emplace_back();
    for (const auto& item : entry.items()) {
        if (item.value().is_number_float() || item.key() == "iterations") {
            figures[item.key()] = item.value();
        }
    }
    figures[counter::realtime_factor] = figures.at(counter::duration) / figures.at("real_time");
    measurement.context = dumped(answer.at("context"));
    return amount_of(entry, steadier_clock(is_of_waiting_code(entry))) / figures.at(counter::calibration);
}

double time_of_baseline(const Repetition& repetition) {
    try {
        Measurement unused;
        return add_repetition(repetition, unused);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("with the baseline: {}", error.what()));
    }
}

void compare_builds(const Repetition& own, const Repetition& other, std::size_t pairs,
                    Measurement& measurement) {
    std::vector<double> logs;
    for (std::size_t pair = 0; pair < pairs; ++pair) {
        // Each goes first in turn, so that a drift favours neither.
        const double earlier = pair % 2 == 0 ? time_of_baseline(other) : 0;
        const double time = add_repetition(own, measurement);
        const double ratio = time / (pair % 2 == 0 ? earlier : time_of_baseline(other));
        measurement.repetitions.back()[counter::baseline_ratio] = ratio;
        logs.push_back(std::log(ratio));
    }
    const Estimate centre = centre_of(logs);
    measurement.ratio = {
        .value = std::exp(centre.value), .low = std::exp(centre.low), .high = std::exp(centre.high)};
}

} // namespace

Measurement bench_case(const Case& scenario, const Benching& benching) {
    Measurement measurement;
    std::optional<Budget> budget;
    Hosting hosting;
    hosting.isolation.patience = benching.patience;
    measurement.result =
        with_prepared(scenario, hosting, [&](const PreparedScenario& prepared, Result& result) {
            if (prepared.program) {
                result.status = Status::skipped;
                result.notes.emplace_back("a program runs in virtual time, so there is nothing to time");
                return;
            }
            if (prepared.length == 0) {
                throw std::runtime_error(
                    "it renders no frames, so there is nothing to time; give it a 'duration'");
            }
            const Repetition own{.file = scenario.file,
                                 .values = scenario.values,
                                 .block_size = benching.block_size,
                                 .least_time = benching.least_time,
                                 .patience = benching.patience};
            Repetition other = own;
            if (!benching.baseline.empty()) {
                other.replaced_code = other_builds(prepared.scenario.code_files(), benching.baseline);
            }
            if (!other.replaced_code.empty()) {
                const auto is_itself = [](const auto& builds) {
                    return std::filesystem::equivalent(builds.first, builds.second);
                };
                if (std::ranges::all_of(other.replaced_code, is_itself)) {
                    result.cautions.emplace_back("the baseline is the very build under test");
                }
                compare_builds(own, other, benching.repetitions, measurement);
            } else if (!benching.baseline.empty() && prepared.scenario.budget.slowdown) {
                throw std::runtime_error(
                    "its budget has 'slowdown', but the baseline holds no other build of its "
                    "modules or plugins; give the two builds the same file name");
            } else if (!benching.baseline.empty()) {
                result.notes.emplace_back(
                    "the baseline holds no other build of a module or a plugin that it names");
            }
            while (measurement.repetitions.size() < benching.repetitions) {
                add_repetition(own, measurement);
            }
            budget = prepared.scenario.budget;
        });
    if (measurement.result.status == Status::passed) {
        check_budget(*budget, measurement);
    } else {
        measurement.repetitions.clear();
    }
    return measurement;
}

} // namespace tapline::harness
