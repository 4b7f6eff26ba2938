#include "report/files.hpp"
#include "report/json_values.hpp"
#include "text/format_version.hpp"

namespace tapline::harness {
namespace {

Json text_or_null(const std::string& text) {
    return text.empty() ? Json(nullptr) : Json(text);
}

/// Whole numbers have no decimal point.
Json number(double value) {
    return std::abs(value) < 1e15 && value == std::floor(value) ? Json(static_cast<std::int64_t>(value))
                                                                : Json(value);
}

Json describe(const std::vector<Cause>& causes) {
    Json list = Json::array();
    for (const Cause& cause : causes) {
        Json& entry = list.emplace_back(Json{{"kind", cause.kind}});
        for (const auto& [name, figure] : cause.figures) {
            entry[name] = number(figure);
        }
        if (!cause.matrix.empty()) {
            entry["matrix"] = cause.matrix;
        }
        entry["message"] = cause.words;
    }
    return list;
}

/// JSON has no infinity, so that is null.
Json in_hundredths(double db) {
    return std::isfinite(db) ? number(std::round(db * 100) / 100) : Json(nullptr);
}

Json describe(const std::vector<Margin>& margins) {
    Json list = Json::array();
    for (const Margin& margin : margins) {
        list.push_back({{"tap", margin.tap},
                        {"limit", margin.limit},
                        {"limit_db", in_hundredths(margin.limit_db)},
                        {"measured_db", in_hundredths(margin.measured_db)},
                        {"margin_db", in_hundredths(margin.margin_db)}});
    }
    return list;
}

Json describe(const std::vector<Suggestion>& suggestions) {
    Json list = Json::array();
    for (const Suggestion& suggestion : suggestions) {
        list.push_back({{"tap", suggestion.tap},
                        {"tolerance", text_or_null(suggestion.tolerance)},
                        {"lets_through", suggestion.lets_through},
                        {"message", suggestion.words}});
    }
    return list;
}

} // namespace

Json describe(const Result& result) {
    Json failures = Json::array();
    for (const Failure& failure : result.all_failures()) {
        failures.push_back({{"tap", text_or_null(failure.tap)},
                            {"node", text_or_null(failure.node)},
                            {"kind", failure.kind},
                            {"frame", failure.frame ? Json(*failure.frame) : Json(nullptr)},
                            {"message", failure.text()},
                            {"diagnosis", describe(failure.diagnosis)}});
    }
    Json warnings = Json::array();
    for (const Diagnostic& diagnostic : result.diagnostics) {
        if (!diagnostic.is_error) {
            warnings.push_back(diagnostic.text());
        }
    }
    Json blame;
    if (!result.blame.tap.empty()) {
        const auto& [tap, nodes, matching, event, words] = result.blame;
        blame = {{"tap", tap},
                 {"nodes", nodes},
                 {"matching_taps", matching},
                 {"event", text_or_null(event)},
                 {"message", words}};
    }
    return {{"name", result.scenario.name},
            {"file", result.scenario.file.string()},
            {"tags", result.scenario.tags},
            {"status", to_string(result.status)},
            {"seconds", result.seconds},
            {"failures", std::move(failures)},
            {"blame", std::move(blame)},
            {"notes", result.notes},
            {"warnings", std::move(warnings)},
            {"margins", describe(result.margins)},
            {"suggestions", describe(result.suggestions)}};
}

std::string spelt(const Json& value, int indent) {
    return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

void write_json_report(const std::vector<Cause>& causes, std::ostream& out) {
    out << spelt({{"tapline", format_version}, {"equal", causes.empty()}, {"diagnosis", describe(causes)}})
        << '\n';
}

void write_json_report(std::span<const Result> results, const RunFacts& facts, std::ostream& out) {
    Json scenarios = Json::array();
    for (const Result& result : results) {
        scenarios.push_back(describe(result));
    }
    Json report{{"tapline", format_version}};
    if (facts.shard) {
        report["shard"] = {{"index", facts.shard->index},
                           {"count", facts.shard->count},
                           {"suite", facts.suite},
                           {"texts", facts.texts}};
    }
    if (!facts.html.empty()) {
        report["html"] = facts.html.string();
    }
    report["scenarios"] = std::move(scenarios);
    out << spelt(report) << '\n';
}

void write_json_report(const std::string& subject, std::span<const Finding> findings, std::ostream& out) {
    Json checks = Json::array();
    for (const auto& [id, verdict, scenario, seconds, is_known] : findings) {
        Json check{{"id", id},
                   {"status", to_string(verdict.grade)},
                   {"message", verdict.message},
                   {"scenario", text_or_null(scenario.string())},
                   {"seconds", seconds}};
        if (is_known) {
            check["known"] = true;
        }
        for (const auto& [name, figure] : verdict.figures) {
            check[name] = figure ? number(*figure) : Json(nullptr);
        }
        checks.push_back(std::move(check));
    }
    const Json report{{"tapline", format_version}, {"subject", subject}, {"checks", std::move(checks)}};
    out << spelt(report) << '\n';
}

} // namespace tapline::harness
