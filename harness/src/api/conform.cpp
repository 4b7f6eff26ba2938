#include "api/signals.hpp"
#include "platform/float_environment.hpp"
#include "run/baseline.hpp"
#include "run/examination.hpp"
#include "run/interruptible.hpp"
#include "run/jobs/jobs.hpp"
#include "run/options.hpp"
#include "run/program_examination.hpp"
#include "run/workers.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/graph/engine.hpp>
#include <tapline/harness/conform.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// The checks that are wanted, in the order that they run.
std::vector<std::string> checks_among(std::vector<std::string> checks,
                                      const std::vector<std::string>& wanted) {
    // Without the first, a subject that cannot load would pass by skipping the rest.
    std::vector<std::string> kept{checks.front()};
    for (const std::string& check : wanted) {
        kept.push_back(checked_check_id(check, "check", checks));
    }
    std::erase_if(
        checks, [&](const std::string& id) { return !wanted.empty() && std::ranges::count(kept, id) == 0; });
    return checks;
}

Hosting hosting_of(const Subject& subject, const Options& options) {
    Hosting hosting = hosting_of(options);
    hosting.own_units = std::make_shared<Registry>(subject.units);
    return hosting;
}

/// The options, with the checks to leave out spelt as their ids.
ConformOptions with_checked_skips(ConformOptions options, const std::vector<std::string>& ids) {
    for (std::string& check : options.skip) {
        check = checked_check_id(check, "skip", ids);
    }
    return options;
}

/// A subject that fails the first check fails it even if that was left out.
Finding make_unless_skipped(const auto& examination, const std::string& check, bool is_first,
                            const ConformOptions& options) {
    if (std::ranges::count(options.skip, check) > 0 && (!is_first || examination.has_loaded())) {
        return {.check = check, .verdict = {Grade::skipped, "it was left out on request"}};
    }
    return examination.make(check, options.failures);
}

std::vector<Finding> make_checks(const auto& examination, const std::vector<std::string>& checks,
                                 const ConformOptions& options, const Baseline& baseline) {
    std::vector<Finding> findings(checks.size());
    std::vector<std::exception_ptr> errors(checks.size());
    const auto make = [&](std::size_t index) {
        try {
            if (!is_interrupted()) {
                findings[index] = make_unless_skipped(examination, checks[index], index == 0, options);
                baseline.apply_to(findings[index]);
            }
        } catch (...) {
            errors[index] = std::current_exception();
        }
        if (is_interrupted()) {
            errors[index] = nullptr;
            findings[index] = {.check = checks[index],
                               .verdict = {.grade = Grade::failed, .message = interrupted_check}};
        }
    };
    work_in_order(checks.size(), options.jobs, make, [&](std::size_t index) {
        if (!errors[index] && options.on_finding) {
            options.on_finding(findings[index]);
        }
    });
    for (const std::exception_ptr& error : errors) {
        if (error) {
            std::rethrow_exception(error);
        }
    }
    return findings;
}

Conformance examine(const auto& examination, const std::vector<std::string>& checks,
                    const ConformOptions& options, const Baseline& baseline) {
    if (options.on_start) {
        options.on_start(checks.size());
    }
    Conformance conformance{make_checks(examination, checks, options, baseline)};
    if (std::optional<Finding> lack = lack_of_coverage(conformance.findings, !options.checks.empty())) {
        // No baseline excuses a subject whose code never ran.
        if (examination.has_loaded()) {
            baseline.apply_to(*lack);
        }
        conformance.findings.push_back(*lack);
        if (options.on_finding) {
            options.on_finding(*lack);
        }
    }
    return conformance;
}

Baseline baseline_of(const ConformOptions& options) {
    return options.baseline.empty() ? Baseline{} : Baseline::read(options.baseline);
}

} // namespace

Conformance conform(const Subject& subject, const ConformOptions& options) {
    // The threads inherit this. Without it, a program that flushes denormals would never see one.
    const FloatEnvironment arithmetic;
    const std::vector<std::string> checks = checks_among(conformance_checks(), options.checks);
    const ConformOptions checked = with_checked_skips(options, conformance_checks());
    const Baseline baseline = baseline_of(options);
    const Options hosted{.timeout = options.timeout, .host_program = options.host_program};
    require_usable(hosted);
    const Examination examination(subject, hosting_of(subject, hosted));
    if (options.on_warning) {
        std::ranges::for_each(examination.doubts(), options.on_warning);
    }
    return examine(examination, checks, checked, baseline);
}

Conformance conform_program(const std::vector<std::string>& argv, const ConformOptions& options) {
    const FloatEnvironment arithmetic;
    if (argv.empty() || argv.front().empty()) {
        throw Error(ErrorCode::invalid_value, "there is no program to check; name it and its arguments");
    }
    const std::vector<std::string> checks = checks_among(program_check_ids(), options.checks);
    ConformOptions checked = with_checked_skips(options, program_check_ids());
    checked.jobs = 1;
    const Baseline baseline = baseline_of(options);
    require_usable({.timeout = options.timeout});
    return examine(ProgramExamination(argv, {.program_patience = options.timeout}, options.duration), checks,
                   checked, baseline);
}

Conformance::operator bool() const {
    return !findings.empty() && std::ranges::none_of(findings, &Finding::fails_the_run);
}

Verdict Conformance::verdict(const std::string& check) const {
    std::vector<std::string> made;
    for (const Finding& finding : findings) {
        if (finding.check == lowercase(check)) {
            return finding.verdict;
        }
        made.push_back(finding.check);
    }
    throw Error(ErrorCode::invalid_value,
                fmt::format("the check '{}' was not made; {}", check, suggest(check, made)));
}

double Verdict::figure(const std::string& name) const {
    std::vector<std::string> known;
    for (const auto& [key, value] : figures) {
        if (value && key == name) {
            return *value;
        }
        if (value) {
            known.push_back(key);
        }
    }
    throw Error(ErrorCode::invalid_value, fmt::format("the check has no figure '{}'; {}", name,
                                                      known.empty() ? message : suggest(name, known)));
}

Signal process(const Subject& subject, const Signal& input, FrameCount block_size,
               const std::filesystem::path& host_program) {
    const FloatEnvironment arithmetic;
    const AudioBuffer source = buffer_of(input);
    Engine engine;
    Node& node = engine.attach(
        subject_node, make_subject(subject, hosting_of(subject, Options{.host_program = host_program})));
    engine.set_input({input.rate, source.channels()}, [&](SampleTime time, AudioView wanted) {
        const auto start = std::clamp<FrameCount>(time.frame(), 0, source.frames());
        silence(wanted);
        copy(source.view().slice(start, std::min(wanted.frames(), source.frames() - start)), wanted);
        return wanted.frames();
    });
    if (!node.input_buses().empty()) {
        engine.connect(engine.input(), node);
    }
    engine.connect(node, engine.output());
    // The unit's channel count is known only once the engine has a rate.
    Signal signal{.rate = node.unit().own_rate().value_or(input.rate)};
    engine.enable_manual_rendering({signal.rate, 1}, block_size);
    engine.enable_manual_rendering(node.output_format(), block_size);
    const FrameCount length = rescale(source.frames(), input.rate, signal.rate, Rounding::up);
    engine.set_offline_length(length);
    engine.start();
    AudioBuffer output(node.output_format().channels,
                       node.unit().has_own_length() ? FrameCount{node.unit().extent().end.frame()} : length);
    for (FrameCount done = 0; done < output.frames(); done += block_size) {
        if (engine.render(output.view().slice(done, std::min(block_size, output.frames() - done))) !=
            RenderStatus::success) {
            throw Error(engine.last_render_error().value());
        }
    }
    append(signal, output.view());
    return signal;
}

} // namespace tapline::harness
