#include "report/files.hpp"
#include "text/text.hpp"

#include <fmt/format.h>
#include <pugixml.hpp>

#include <map>

namespace tapline::harness {
namespace {

void set(pugi::xml_node element, const char* name, std::string_view value) {
    element.append_attribute(name) = printable(value).c_str();
}

void set_totals(pugi::xml_node element, std::span<const Result> results) {
    double seconds = 0;
    for (const Result& result : results) {
        seconds += result.seconds;
    }
    set(element, "name", "tapline");
    set(element, "tests", std::to_string(results.size()));
    set(element, "failures", std::to_string(count(results, Status::failed)));
    set(element, "errors", std::to_string(count(results, Status::error)));
    set(element, "time", fmt::format("{:.3f}", seconds));
}

/// Readers keep only one test for each class and name, so a scenario that shares its name takes its file's
/// folder as its class.
void add_case(pugi::xml_node suite, const Result& result, bool has_namesake) {
    pugi::xml_node element = suite.append_child("testcase");
    const std::string folder =
        (has_namesake ? result.scenario.file : std::filesystem::path{result.scenario.name})
            .parent_path()
            .string();
    set(element, "name", result.scenario.name);
    set(element, "classname", folder.empty() ? "tapline" : folder);
    set(element, "time", fmt::format("{:.3f}", result.seconds));

    const std::vector<Failure> failures = result.all_failures();
    std::string text;
    for (const Failure& failure : failures) {
        text += printable(failure.text()) + "\n";
    }
    if (!result.blame.words.empty()) {
        text += printable(result.blame.words) + "\n";
    }
    for (const std::string& note : result.notes) {
        text += "note: " + printable(note) + "\n";
    }
    if (result.status == Status::skipped || result.status == Status::expected_failure) {
        set(element.append_child("skipped"), "message", result.notes.front());
    } else if (result.status != Status::passed) {
        // Most readers show only the first such element, so one holds every failure.
        const pugi::xml_node problem =
            element.append_child(result.status == Status::error ? "error" : "failure");
        set(problem, "type", failures.front().kind);
        set(problem, "message", failures.front().text());
        text +=
            result.scenario.file.empty() ? "" : "file: " + printable(result.scenario.file.string()) + "\n";
        problem.text() = text.c_str();
    } else if (!text.empty()) {
        element.append_child("system-out").text() = text.c_str();
    }
}

} // namespace

void write_junit_report(std::span<const Result> results, std::ostream& out) {
    pugi::xml_document document;
    pugi::xml_node suites = document.append_child("testsuites");
    const pugi::xml_node suite = suites.append_child("testsuite");
    set_totals(suites, results);
    set_totals(suite, results);
    // Strict readers hold a report to junit-10.xsd, which allows `skipped` only on a suite.
    set(suite, "skipped",
        std::to_string(count(results, Status::skipped) + count(results, Status::expected_failure)));
    std::map<std::string_view, int> uses;
    for (const Result& result : results) {
        ++uses[result.scenario.name];
    }
    for (const Result& result : results) {
        add_case(suite, result, uses[result.scenario.name] > 1);
    }
    document.save(out, "  ", pugi::format_default, pugi::encoding_utf8);
}

void write_junit_report(const std::string& subject, std::span<const Finding> findings, std::ostream& out) {
    std::vector<Result> results;
    for (const Finding& finding : findings) {
        const auto& [check, verdict, scenario, seconds, is_known] = finding;
        Result& result = results.emplace_back(
            Result{.scenario = {.name = fmt::format("{}/{}", subject, check), .file = scenario},
                   .status = status_of(finding),
                   .seconds = seconds});
        if (finding.fails_the_run()) {
            result.failures.push_back({.kind = check, .message = verdict.message});
        } else {
            result.notes.push_back((is_known ? "known failure: " : "") + verdict.message);
        }
    }
    write_junit_report(results, out);
}

} // namespace tapline::harness
