#include "commands.hpp"
#include "report/files.hpp"
#include "text/text.hpp"

#include <algorithm>

namespace tapline::harness {

int conform_command(const Options& options) {
    clear_reports(options);
    std::vector<std::string> checks = conformance_checks();
    std::vector<Value> wanted;
    wanted.reserve(options.checks.size());
    for (const std::string& check : options.checks) {
        wanted.push_back(
            checked_value({.name = "--check", .kind = FieldKind::choice, .choices = checks}, check));
    }
    // Without `load`, a subject that cannot load would pass by skipping the rest.
    std::erase_if(checks, [&](const std::string& check) {
        return !wanted.empty() && check != "load" && std::ranges::count(wanted, Value{check}) == 0;
    });
    Hosting hosting = options.hosting;
    hosting.isolation.patience = options.rendering.timeout.value_or(std::chrono::seconds{10});
    const Examination examination(
        Subject::parse(options.spec, options.id, options.modules, options.parameters), hosting);

    catch_interruptions();
    Terminal terminal(options.colour, checks.size());
    std::vector<Finding> findings(checks.size());
    std::vector<std::exception_ptr> errors(checks.size());
    const auto make = [&](std::size_t index) {
        try {
            if (!is_interrupted()) {
                findings[index] =
                    examination.make(checks[index], options.out.empty() ? "conform-failures" : options.out);
            }
        } catch (...) {
            errors[index] = std::current_exception();
        }
        if (is_interrupted()) {
            errors[index] = nullptr;
            findings[index] = {.check = checks[index],
                               .verdict = {.grade = Grade::failed, .message = "interrupted"}};
        }
    };
    work_in_order(checks.size(), options.jobs, make, [&](std::size_t index) {
        if (!errors[index]) {
            terminal.show(findings[index]);
        }
    });
    for (const std::exception_ptr& error : errors) {
        if (error) {
            std::rethrow_exception(error);
        }
    }
    if (const std::optional<Finding> lack = lack_of_coverage(findings, !wanted.empty())) {
        terminal.show(findings.emplace_back(*lack));
    }
    terminal.summarise(findings);
    if (!options.json.empty()) {
        write_file(options.json, [&](std::ostream& out) { write_json_report(options.spec, findings, out); });
    }
    if (!options.junit.empty()) {
        write_file(options.junit,
                   [&](std::ostream& out) { write_junit_report(options.spec, findings, out); });
    }
    return std::ranges::any_of(findings,
                               [](const Finding& finding) { return finding.verdict.grade == Grade::failed; })
               ? 1
               : 0;
}

} // namespace tapline::harness
