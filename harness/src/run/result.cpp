#include "run/result.hpp"

#include "golden/failure_kinds.hpp"

#include <algorithm>

namespace tapline::harness {

std::string_view to_string(Status status) {
    switch (status) {
    case Status::passed: return "passed";
    case Status::failed: return "failed";
    case Status::error: return "error";
    case Status::skipped: return "skipped";
    case Status::expected_failure: return "expected_failure";
    case Status::unchanged: return "unchanged";
    case Status::created: return "created";
    case Status::updated: return "updated";
    }
    return "error";
}

Status status_of(const Finding& finding) {
    switch (finding.verdict.grade) {
    case Grade::failed: return finding.is_known ? Status::expected_failure : Status::failed;
    case Grade::skipped: return Status::skipped;
    default: return Status::passed;
    }
}

std::vector<Failure> Result::all_failures() const {
    std::vector<Failure> all;
    for (const Diagnostic& diagnostic : diagnostics) {
        if (diagnostic.is_error) {
            all.push_back({.kind = failure_kind::input.name, .message = diagnostic.text()});
        }
    }
    all.insert(all.end(), failures.begin(), failures.end());
    return all;
}

std::size_t count(std::span<const Result> results, Status status) {
    return static_cast<std::size_t>(std::ranges::count(results, status, &Result::status));
}

int exit_status(std::span<const Result> results) {
    if (count(results, Status::error) > 0 || count(results, Status::skipped) == results.size()) {
        return 2;
    }
    return count(results, Status::failed) > 0 ? 1 : 0;
}

} // namespace tapline::harness
