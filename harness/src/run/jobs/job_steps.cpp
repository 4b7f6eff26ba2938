#include "run/jobs/job_steps.hpp"

#include "golden/compare.hpp"
#include "golden/failure_kinds.hpp"
#include "platform/float_environment.hpp"
#include "run/jobs/jobs.hpp"
#include "scenario/read/load_scenario.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

namespace tapline::harness {
namespace {

/// The error as a failure, if it is the fault of the code under test and not of the scenario.
std::optional<Failure> failure_of(const Error& error, const std::optional<PreparedScenario>& prepared) {
    const auto is_culprit = [&](const NodeSpec* node) {
        return node->name == error.node() && is_under_test(*prepared, *node);
    };
    const bool crashed = error.code() == ErrorCode::unit_crashed;
    // Before the scenario is prepared, a node fails only while its length is found.
    const bool has_culprit = prepared ? std::ranges::any_of(prepared->scenario.all_nodes(), is_culprit)
                                      : error.code() == ErrorCode::unit_failed && !error.node().empty();
    if (!crashed && (error.code() == ErrorCode::load_failed || !has_culprit)) {
        return std::nullopt;
    }
    return Failure{.kind = crashed ? failure_kind::crash.name : failure_kind::unit.name,
                   .node = error.node(),
                   .frame = error.frame(),
                   .message = error.what()};
}

Place place_of(const Error& error, const std::optional<PreparedScenario>& prepared) {
    for (const NodeSpec* node : prepared ? prepared->scenario.all_nodes() : std::vector<const NodeSpec*>{}) {
        if (node->name == error.node()) {
            return node->place;
        }
    }
    return {};
}

std::vector<std::filesystem::path> files_behind(const ScenarioSpec& scenario) {
    std::vector<std::filesystem::path> files = scenario.included;
    std::ranges::copy(scenario.code_files(), std::back_inserter(files));
    if (const auto& program = scenario.program;
        program && program->argv.front().find('/') != std::string::npos) {
        files.push_back(scenario.resolve(program->folder) / program->argv.front());
    }
    for (const std::string& path : input_files(scenario)) {
        files.push_back(scenario.resolve(path));
    }
    for (const auto& expectation : scenario.expectations) {
        for (const std::string& path : expectation->files()) {
            files.push_back(scenario.resolve(path));
        }
    }
    return files;
}

std::optional<PreparedScenario> prepare_case(const Case& scenario, const Hosting& hosting,
                                             Diagnostics& diagnostics) {
    std::optional<ScenarioSpec> spec = [&] {
        // The YAML tree may be large, so it is freed before the graph is built.
        ScenarioText text =
            scenario.has_file ? ScenarioText(scenario.file, diagnostics) : ScenarioText(diagnostics);
        text.substitute(scenario.values);
        for (const Addition& addition : scenario.additions) {
            text.add(addition);
        }
        return load_scenario(text, scenario.file, hosting, diagnostics);
    }();
    if (spec && !spec->has_golden && scenario.has_named_golden) {
        diagnostics.error({}, "it has `golden: none`, so the golden that was named for it would be ignored; "
                              "remove one of the two");
    }
    return spec ? build_scenario(std::move(*spec), hosting, diagnostics) : std::nullopt;
}

} // namespace

Failure failure_of(const ProgramFailed& failed) {
    constexpr std::array kinds{&failure_kind::crash, &failure_kind::program, &failure_kind::escape,
                               &failure_kind::timeout};
    const ProgramFlaw::Kind kind = failed.take->flaw->kind;
    return {.kind = kinds.at(static_cast<std::size_t>(kind))->name,
            .frame = failed.take->run.card.length.count(),
            .message = failed.what(),
            .is_unchecked = kind == ProgramFlaw::Kind::escape};
}

Result with_prepared(const Case& scenario, Hosting hosting,
                     const std::function<void(const PreparedScenario&, Result&)>& job) {
    // A program that flushes denormals must get the results of one that does not.
    const FloatEnvironment arithmetic;
    const auto start = std::chrono::steady_clock::now();
    Result result{.scenario = scenario};
    Diagnostics diagnostics(scenario.file);
    const auto fail = [&](Failure failure) {
        result.status = Status::failed;
        result.failures.push_back(std::move(failure));
    };
    hosting.own_units = scenario.own_units;
    std::vector<Error> late_crashes;
    hosting.isolation.on_late_crash = [&](const Error& error) { late_crashes.push_back(error); };
    std::optional<PreparedScenario> prepared;
    try {
        prepared = prepare_case(scenario, hosting, diagnostics);
        if (prepared) {
            result.inputs = files_behind(prepared->scenario);
            job(*prepared, result);
        }
    } catch (const TimedOut& late) {
        fail({.kind = failure_kind::timeout.name, .frame = late.frame, .message = late.what()});
    } catch (const ProgramFailed& failed) {
        fail(failure_of(failed));
    } catch (const Error& error) {
        const std::optional<Failure> failure = failure_of(error, prepared);
        failure ? fail(*failure) : diagnostics.error(place_of(error, prepared), error.what());
    } catch (const std::exception& error) {
        diagnostics.error({}, explain(error));
    } catch (...) {
        diagnostics.error({}, "code of this program threw something that is no std::exception");
    }
    if (prepared) {
        prepared->engine.reset();
    }
    for (const Error& error : late_crashes) {
        fail({.kind = failure_kind::crash.name, .node = error.node(), .message = error.what()});
    }
    if (diagnostics.error_count() > 0) {
        result.status = Status::error;
    }
    result.diagnostics = diagnostics.sorted();
    result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return result;
}

void again(const PreparedScenario& prepared, const std::function<void(const PreparedScenario&)>& render) {
    const auto is_tested = [&](const NodeSpec* node) { return is_under_test(prepared, *node); };
    std::ranges::any_of(prepared.scenario.all_nodes(), is_tested)
        ? render(prepare_again(prepared.scenario, prepared.hosting))
        : render(prepared);
}

ManifestReading read_golden(const ScenarioInfo& scenario) {
    ManifestReading reading = read_manifest(scenario.golden);
    if (reading.state == ManifestReading::State::newer_format) {
        throw std::runtime_error(reading.problem);
    }
    return reading;
}

std::optional<std::string> why_not_on(const PreparedScenario& prepared, const RenderOptions& rendering) {
    const DeviceSpec& own = prepared.scenario.device;
    if (own.needs_simulator && rendering.device.value_or(own.choice) != own.choice) {
        return prepared.scenario.program ? "its program needs its own simulated device"
                                         : "its faults, input or taps need its own simulated device";
    }
    return std::nullopt;
}

void require_renderable(const PreparedScenario& prepared, const RenderOptions& rendering, Result& result) {
    if (const std::optional<std::string> reason = why_not_on(prepared, rendering)) {
        if (!prepared.scenario.device_taps.empty()) {
            throw std::runtime_error(*reason + "; leave --device out");
        }
        result.notes.emplace_back(
            "on this device, the faults and the input of its own simulator are left out");
    }
}

std::map<std::string, Store> stores_of(const PreparedScenario& prepared) {
    std::map<std::string, Store> stores;
    for (const TapPlan& tap : prepared.taps) {
        stores[tap.spec.name] = tap.spec.store;
    }
    return stores;
}

bool is_under_test(const PreparedScenario& prepared, const NodeSpec& node) {
    return prepared.scenario.is_foreign(node) ||
           (node.description != nullptr && prepared.hosting.has_own_type(node.description->type));
}

bool is_finite(const Trace& trace, Result& result) {
    std::vector<Failure> failures = non_finite_failures(trace);
    if (failures.empty()) {
        return true;
    }
    result.status = Status::failed;
    result.failures = std::move(failures);
    return false;
}

std::vector<std::string> notes_on(const Manifest& golden, const PreparedScenario& prepared,
                                  const Origin& origin) {
    std::vector<std::string> notes = describe_changes(golden.origin, origin);
    for (const auto& [tap, store] : stores_of(prepared)) {
        if (const auto old = golden.stores.find(tap); old != golden.stores.end() && old->second != store) {
            notes.push_back(
                fmt::format("the golden has `store: {}` for tap '{}', and the scenario asks for another",
                            store_names()[static_cast<std::size_t>(old->second)], tap));
        }
    }
    return notes;
}

Result check_case(const Case& scenario) {
    return with_prepared(scenario, {.foreign_code = ForeignCode::left_alone},
                         [](const PreparedScenario&, Result&) {});
}

} // namespace tapline::harness
