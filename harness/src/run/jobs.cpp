#include "run/jobs.hpp"

#include "conform/judges.hpp"
#include "golden/compare.hpp"
#include "golden/store.hpp"
#include "text/text.hpp"
#include "trace/trace_json.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

namespace tapline {
namespace {

namespace fs = std::filesystem;
using State = ManifestReading::State;

/// What the code under test did wrong, as against what the scenario did.
std::optional<Failure> failure_of(const Error& error, const std::optional<Rig>& rig) {
    const auto is_culprit = [&](const NodeSpec* node) {
        return node->name == error.node() && rig->scenario.is_foreign(*node);
    };
    const bool crashed = error.code() == ErrorCode::unit_crashed;
    if (!crashed && (error.code() == ErrorCode::load_failed || !rig ||
                     std::ranges::none_of(rig->scenario.all_nodes(), is_culprit))) {
        return std::nullopt;
    }
    return Failure{.kind = crashed ? "crash" : "unit",
                   .node = error.node(),
                   .frame = error.frame(),
                   .message = error.what()};
}

/// Builds the rig and hands it to `job`, turning whatever goes wrong into a failure or an error.
Result with_rig(const Case& scenario, Hosting hosting, const std::function<void(const Rig&, Result&)>& job) {
    const auto start = std::chrono::steady_clock::now();
    Result result{.scenario = scenario};
    Diagnostics diagnostics(scenario.file);
    const auto fail = [&](Failure failure) {
        result.status = Status::failed;
        result.failures.push_back(std::move(failure));
    };
    std::vector<Error> late_crashes;
    hosting.isolation.on_late_crash = [&](const Error& error) { late_crashes.push_back(error); };
    std::optional<Rig> rig;
    try {
        rig = build_rig(scenario.file, hosting, diagnostics);
        if (rig) {
            job(*rig, result);
        }
    } catch (const TimedOut& late) {
        fail({.kind = "timeout", .frame = late.frame, .message = late.what()});
    } catch (const Error& error) {
        const std::optional<Failure> failure = failure_of(error, rig);
        failure ? fail(*failure) : diagnostics.error({}, error.what());
    } catch (const std::exception& error) {
        diagnostics.error({}, explain(error));
    }
    if (rig) {
        rig->engine.reset();
    }
    for (const Error& error : late_crashes) {
        fail({.kind = "crash", .node = error.node(), .message = error.what()});
    }
    if (diagnostics.error_count() > 0) {
        result.status = Status::error;
    }
    result.diagnostics = diagnostics.sorted();
    result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return result;
}

/// For a second render. Foreign code may not start again as it did the first time, so it gets new units.
void again(const Rig& rig, const std::function<void(const Rig&)>& render) {
    const auto is_foreign = [&](const NodeSpec* node) { return rig.scenario.is_foreign(*node); };
    std::ranges::any_of(rig.scenario.all_nodes(), is_foreign) ? render(rebuild_rig(rig.scenario, rig.hosting))
                                                              : render(rig);
}

void check_conformances(const Rig& rig, Result& result) {
    for (const auto& [node, check] : rig.scenario.conformances) {
        const Verdict verdict = judge(check, Bench(rig.scenario, rig.hosting, node.node));
        const std::string words = fmt::format("{}: {}", check, verdict.message);
        if (verdict.grade == Grade::failed) {
            result.failures.push_back(
                {.kind = "conformance", .node = node.node, .frame = verdict.frame, .message = words});
        } else if (verdict.grade == Grade::skipped) {
            result.failures.push_back(
                {.kind = "conformance", .node = node.node, .message = words + "; so nothing was checked"});
        } else if (verdict.grade == Grade::warning) {
            result.notes.push_back(fmt::format("node '{}': {}", node.node, words));
        }
    }
}

void write_states(const Rig& rig, const fs::path& folder, Result& result) {
    for (const NodeSpec* node : rig.scenario.all_nodes()) {
        if (!rig.scenario.is_foreign(*node) || node->name.find('/') != std::string::npos ||
            std::ranges::count(node->description->fields, "state", &Field::name) == 0) {
            continue;
        }
        const fs::path file = folder / (node->name + ".state");
        const std::string data = rig.unit_of(node->name).save_state().data;
        std::error_code absent;
        const bool is_input =
            node->settings.has("state") &&
            fs::equivalent(rig.scenario.resolve(node->settings.text("state")), file, absent);
        if (!data.empty() && !is_input) {
            write_file(file, [&](std::ostream& out) { out << data; });
            result.notes.push_back("wrote " + file.string());
        }
    }
}

ManifestReading read_golden(const Case& scenario) {
    ManifestReading reading = read_manifest(scenario.golden);
    if (reading.state == State::newer_format) {
        throw std::runtime_error(reading.problem);
    }
    return reading;
}

Trace record_only(const Rig& rig, const Driving& driving) {
    return record(rig, driving, [](std::size_t, ConstAudioView) {});
}

std::optional<std::string> why_not_on(const Rig& rig, const Driving& driving) {
    const DeviceSpec& own = rig.scenario.device;
    if (own.needs_simulator && driving.device.value_or(own.choice) != own.choice) {
        return "its faults, input or taps need its own simulated device";
    }
    return std::nullopt;
}

bool is_only_spoiled(const std::vector<Failure>& failures) {
    return failures.size() == 1 && failures.front().kind == "xrun";
}

std::set<std::string> hash_only_taps(const Rig& rig) {
    std::set<std::string> names;
    for (const TapPlan& tap : rig.taps) {
        if (!tap.spec.store_audio) {
            names.insert(tap.spec.name);
        }
    }
    return names;
}

/// Fails the result if the trace is not fit to be a golden.
bool is_finite(const Trace& trace, Result& result) {
    std::vector<Failure> failures = non_finite_failures(trace);
    if (failures.empty()) {
        return true;
    }
    result.status = Status::failed;
    result.failures = std::move(failures);
    return false;
}

void write_golden(const Rig& rig, const Driving& driving, const Origin& origin, Result& result) {
    StagedGolden staged(result.scenario.golden_root);
    const Manifest manifest{.origin = origin,
                            .trace = record_to_files(rig, driving, staged.folder(),
                                                     [](const TapSpec& tap) { return tap.store_audio; }),
                            .hash_only = hash_only_taps(rig)};
    if (is_finite(manifest.trace, result)) {
        write_file(staged.folder() / manifest_name,
                   [&](std::ostream& out) { write_manifest(manifest, out); });
        staged.commit(result.scenario.golden);
    }
}

std::vector<std::string> notes_on(const Manifest& golden, const Rig& rig, const Origin& origin) {
    std::vector<std::string> notes = describe_changes(golden.origin, origin);
    if (golden.hash_only != hash_only_taps(rig)) {
        notes.emplace_back("the golden stores the audio of other taps than the scenario asks for");
    }
    return notes;
}

void require_nothing_overwritten(const Rig& rig, const fs::path& folder) {
    if (fs::exists(folder / manifest_name)) {
        throw std::runtime_error(
            fmt::format("'{}' holds a golden, which only `tapline update` writes; render into another folder",
                        folder.string()));
    }
    for (const std::string& input : input_files(rig.scenario)) {
        for (const TapPlan& tap : rig.taps) {
            if (std::error_code absent;
                fs::equivalent(rig.scenario.resolve(input), tap_file(folder, tap.spec.name), absent)) {
                throw std::runtime_error(
                    fmt::format("tap '{}' would overwrite the input file '{}'; render into "
                                "another folder",
                                tap.spec.name, input));
            }
        }
    }
}

} // namespace

std::string explain(const std::exception& error) {
    if (const auto* file = dynamic_cast<const fs::filesystem_error*>(&error)) {
        return fmt::format("cannot use '{}': {}", short_path(file->path1()), file->code().message());
    }
    return dynamic_cast<const std::bad_alloc*>(&error) != nullptr
               ? "out of memory; use smaller buffers, blocks or delays, or fewer jobs"
               : error.what();
}

Result check_case(const Case& scenario) {
    return with_rig(scenario, {.foreign_code = ForeignCode::left_alone}, [](const Rig&, Result&) {});
}

Result run_case(const Case& scenario, const Hosting& hosting, const Driving& driving) {
    return with_rig(scenario, hosting, [&](const Rig& rig, Result& result) {
        std::optional<std::string> reason = why_not_on(rig, driving);
        if (!reason && rig.uses_input() && driving.device.value_or(rig.scenario.device.choice).is_real()) {
            reason = "no golden holds what a real input hears; record that with `tapline render`";
        }
        if (reason) {
            result.status = Status::skipped;
            result.notes.push_back(*reason);
            return;
        }
        if (!rig.scenario.has_golden) {
            check_conformances(rig, result);
            result.status = result.failures.empty() ? Status::passed : Status::failed;
            return;
        }
        const ManifestReading golden = read_golden(scenario);
        if (golden.state == State::sound) {
            const auto compare = [&](const Rig& fresh) {
                result.failures =
                    compare_with_golden(fresh, driving, scenario.golden, golden.manifest).failures;
            };
            compare(rig);
            // An xrun says nothing about the code under test, so such a run gets two more tries.
            for (int retry = 0; retry < 2 && is_only_spoiled(result.failures); ++retry) {
                again(rig, compare);
            }
            result.notes = notes_on(golden.manifest, rig, origin_of(rig));
        } else {
            result.failures = non_finite_failures(record_only(rig, driving));
            const bool missing = golden.state == State::missing;
            result.failures.push_back(
                {.kind = missing ? "missing_golden" : "damaged_golden",
                 .message =
                     missing ? fmt::format("the golden is missing from {}; record it with `tapline update`",
                                           short_path(scenario.golden))
                             : fmt::format("the golden is damaged: {}; restore it, or record it again with "
                                           "`tapline update`",
                                           golden.problem)});
        }
        check_conformances(rig, result);
        result.status = result.failures.empty() ? Status::passed : Status::failed;
    });
}

Result update_case(const Case& scenario, const Hosting& hosting, const Driving& wanted, bool dry_run) {
    return with_rig(scenario, hosting, [&](const Rig& rig, Result& result) {
        if (!rig.scenario.has_golden) {
            result.status = Status::unchanged;
            return;
        }
        // A real device's timing differs on every run, so its golden is made in manual mode.
        Driving driving = wanted;
        if (rig.scenario.device.choice.is_real()) {
            driving.device = DeviceChoice{};
        }
        const ManifestReading golden = read_golden(scenario);
        const Origin origin = origin_of(rig);
        result.status = golden.state == State::missing ? Status::created : Status::updated;
        if (golden.state == State::sound) {
            Comparison comparison = compare_with_golden(rig, driving, scenario.golden, golden.manifest);
            result.failures = std::move(comparison.failures);
            result.notes = notes_on(golden.manifest, rig, origin);
            if (result.failures.empty() && result.notes.empty()) {
                result.status = Status::unchanged;
                return;
            }
            if (is_finite(comparison.trace, result) && !dry_run) {
                again(rig, [&](const Rig& fresh) { write_golden(fresh, driving, origin, result); });
            }
            return;
        }
        if (golden.state == State::damaged) {
            result.notes.push_back("the golden was damaged: " + golden.problem);
        }
        if (dry_run) {
            is_finite(record_only(rig, driving), result);
        } else {
            write_golden(rig, driving, origin, result);
        }
    });
}

Result render_case(const Case& scenario, const Hosting& hosting, const Driving& driving,
                   const fs::path& folder) {
    return with_rig(scenario, hosting, [&](const Rig& rig, Result& result) {
        require_nothing_overwritten(rig, folder);
        if (const std::optional<std::string> reason = why_not_on(rig, driving)) {
            if (!rig.scenario.device_taps.empty()) {
                throw std::runtime_error(*reason + "; leave --device out");
            }
            result.notes.emplace_back(
                "on this device, the faults and the input of its own simulator are left out");
        }
        fs::create_directories(folder);
        const Trace trace = record_to_files(rig, driving, folder, [](const TapSpec&) { return true; });
        write_file(folder / "trace.json", [&](std::ostream& out) { write_trace_json(trace, out); });
        for (const auto& [name, tap] : trace.taps) {
            result.notes.push_back(fmt::format("wrote {}: {} at {}", tap_file(folder, name).string(),
                                               counted(tap.frames, "frame"), to_string(tap.format)));
        }
        result.notes.push_back("wrote " + (folder / "trace.json").string());
        write_states(rig, folder, result);
        is_finite(trace, result);
    });
}

} // namespace tapline
