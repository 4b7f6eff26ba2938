#include "api/signals.hpp"
#include "golden/failure_kinds.hpp"
#include "run/jobs/job_steps.hpp"
#include "run/jobs/jobs.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/harness/run.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

Result error_in(const Case& scenario, const std::string& message) {
    return {.scenario = scenario,
            .status = Status::error,
            .diagnostics = {{.file = scenario.file, .message = message}}};
}

/// Calls `job` with the options in the terms of the jobs, or returns what is wrong with them.
template <typename Job>
Result with_options(const Case& scenario, const Options& options, const Job& job) {
    try {
        return job(scenario, hosting_of(options), render_options_of(options));
    } catch (const std::exception& error) {
        return error_in(scenario, explain(error));
    }
}

/// A scenario that was built and given no golden is held to its expectations alone.
Case to_be_judged(const Scenario& scenario) {
    Case record = case_of(scenario);
    if (record.golden.empty()) {
        // It lies under the other additions, so that a `golden` among them is read and checked.
        const Addition none{{{"golden", "none"}}, record.additions.front().where};
        record.additions.insert(record.additions.begin(), none);
    }
    return record;
}

[[noreturn]] void throw_failures(const Result& result) {
    std::string words;
    for (const Failure& failure : result.all_failures()) {
        words += (words.empty() ? "" : "\n") + failure.text();
    }
    throw Error(result.status == Status::error ? ErrorCode::invalid_value : ErrorCode::unit_failed, words);
}

Result run_and_judge(const Scenario& scenario, const Options& options, bool suggests_tolerances) {
    Result result = with_options(
        to_be_judged(scenario), options,
        [&](const Case& one, const Hosting& hosting, const RenderOptions& rendering) {
            return run_case(one, hosting, rendering,
                            {.artifacts = options.artifacts, .suggests_tolerances = suggests_tolerances});
        });
    const auto is_missing = [](const Failure& failure) {
        return failure_kind::missing_golden.matches(failure);
    };
    if (case_of(scenario).has_named_golden && std::ranges::any_of(result.failures, is_missing)) {
        result.notes.emplace_back(
            "this golden is named in C++, so call `update` on the scenario to record it");
    }
    return result;
}

} // namespace

Result check(const Scenario& scenario) {
    return check_case(case_of(scenario));
}

Result run(const Scenario& scenario, const Options& options) {
    return run_and_judge(scenario, options, false);
}

Result suggest_tolerance(const Scenario& scenario, const Options& options) {
    return run_and_judge(scenario, options, true);
}

Result mutate(const Scenario& scenario, const Options& options) {
    return with_options(to_be_judged(scenario), options, mutate_case);
}

Result update(const Scenario& scenario, const Options& options, const UpdateOptions& updating) {
    if (scenario.info().golden.empty()) {
        return error_in(case_of(scenario), "this scenario has no golden; name its folder with `golden`");
    }
    return with_options(case_of(scenario), options,
                        [&](const Case& one, const Hosting& hosting, const RenderOptions& rendering) {
                            return update_case(one, hosting, rendering, updating);
                        });
}

Result render_to(const std::filesystem::path& folder, const Scenario& scenario, const Options& options) {
    return with_options(case_of(scenario), options,
                        [&](const Case& one, const Hosting& hosting, const RenderOptions& rendering) {
                            return render_case(one, hosting, rendering, folder);
                        });
}

Rendering render(const Scenario& scenario, const Options& options) {
    const RenderOptions rendering = render_options_of(options);
    Rendering rendered;
    const auto job = [&](const PreparedScenario& prepared, Result& result) {
        require_renderable(prepared, rendering, result);
        for (const TapPlan& tap : prepared.taps) {
            rendered.taps[tap.spec.name] = {std::vector<std::vector<float>>(tap.format.channels),
                                            tap.format.rate};
        }
        rendered.trace = record(prepared, rendering, [&](std::size_t tap, ConstAudioView audio) {
            append(rendered.taps[prepared.taps[tap].spec.name], audio);
        });
    };
    if (const Result result = with_prepared(case_of(scenario), hosting_of(options), job); !result) {
        throw_failures(result);
    }
    return rendered;
}

const Signal& Rendering::audio(const std::string& tap) const& {
    if (const auto found = taps.find(tap); found != taps.end()) {
        return found->second;
    }
    std::vector<std::string> names;
    std::ranges::transform(taps, std::back_inserter(names), [](const auto& entry) { return entry.first; });
    throw Error(ErrorCode::invalid_value, fmt::format("there is no tap '{}'; {}", tap, suggest(tap, names)));
}

Signal Rendering::audio(const std::string& tap) && {
    return audio(tap);
}

} // namespace tapline::harness
