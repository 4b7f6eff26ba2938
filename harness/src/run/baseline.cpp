#include "run/baseline.hpp"

#include "text/encoding.hpp"
#include "text/format_version.hpp"
#include "text/json_fields.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {

Baseline Baseline::read(const std::filesystem::path& file) {
    constexpr std::size_t most_bytes = 16U << 20U;
    const auto refusal = [&](ErrorCode code, std::string_view why) {
        return Error(code, fmt::format("cannot use '{}' as a baseline: {}; record one with `tapline conform "
                                       "--json FILE`",
                                       file.string(), why));
    };
    Document report;
    try {
        report = Document::parse(read_text(file, most_bytes), nullptr, false);
    } catch (const std::runtime_error& error) {
        throw refusal(ErrorCode::file_unreadable, error.what());
    }
    if (amount_of(report, "tapline") > format_version) {
        throw refusal(ErrorCode::unsupported, "a later release of Tapline wrote it");
    }
    const Document& checks = field_of(report, "checks");
    const auto is_check = [](const Document& check) {
        return !text_of(check, "id").empty() && !text_of(check, "status").empty();
    };
    if (!checks.is_array() || !std::ranges::all_of(checks, is_check)) {
        throw refusal(ErrorCode::invalid_value, "it is no report of conformance checks");
    }
    Baseline baseline{.subject = text_of(report, "subject")};
    for (const Document& check : checks) {
        if (text_of(check, "status") == to_string(Grade::failed) &&
            text_of(check, "message") != interrupted_check) {
            baseline.failed.insert(text_of(check, "id"));
        }
    }
    return baseline;
}

void Baseline::apply_to(Finding& finding) const {
    if (!failed.contains(finding.check)) {
        return;
    }
    finding.is_known = finding.verdict.grade == Grade::failed;
    if (!finding.is_known && finding.verdict.grade != Grade::skipped) {
        finding.verdict.message += "; it failed in the baseline, so record that anew";
    }
}

} // namespace tapline::harness
