#include "report/files.hpp"
#include "text/format_version.hpp"

#include <nlohmann/json.hpp>

namespace tapline {
namespace {

using Json = nlohmann::ordered_json;

Json text_or_null(const std::string& text) {
    return text.empty() ? Json(nullptr) : Json(text);
}

Json describe(const Result& result) {
    Json failures = Json::array();
    for (const Failure& failure : result.all_failures()) {
        failures.push_back({{"tap", text_or_null(failure.tap)},
                            {"node", text_or_null(failure.node)},
                            {"kind", failure.kind},
                            {"frame", failure.frame ? Json(*failure.frame) : Json(nullptr)},
                            {"message", failure.text()}});
    }
    Json warnings = Json::array();
    for (const Diagnostic& diagnostic : result.diagnostics) {
        if (!diagnostic.is_error) {
            warnings.push_back(diagnostic.text());
        }
    }
    return {{"name", result.scenario.name},       {"file", result.scenario.file.string()},
            {"status", to_string(result.status)}, {"seconds", result.seconds},
            {"failures", std::move(failures)},    {"notes", result.notes},
            {"warnings", std::move(warnings)}};
}

} // namespace

void write_json_report(std::span<const Result> results, std::ostream& out) {
    Json scenarios = Json::array();
    for (const Result& result : results) {
        scenarios.push_back(describe(result));
    }
    const Json report{{"tapline", format_version}, {"scenarios", std::move(scenarios)}};
    out << report.dump(1, ' ', false, Json::error_handler_t::replace) << '\n';
}

void write_json_report(const std::string& subject, std::span<const Finding> findings, std::ostream& out) {
    Json checks = Json::array();
    for (const auto& [id, verdict, scenario, seconds] : findings) {
        Json check{{"id", id},
                   {"status", to_string(verdict.grade)},
                   {"message", verdict.message},
                   {"scenario", text_or_null(scenario.string())},
                   {"seconds", seconds}};
        for (const auto& [name, figure] : verdict.figures) {
            check[name] = figure ? Json(*figure) : Json(nullptr);
        }
        checks.push_back(std::move(check));
    }
    const Json report{{"tapline", format_version}, {"subject", subject}, {"checks", std::move(checks)}};
    out << report.dump(1, ' ', false, Json::error_handler_t::replace) << '\n';
}

} // namespace tapline
