#include "report/terminal/wording.hpp"

#include <tapline/harness/conform.hpp>

#include <ostream>

namespace tapline::harness {
namespace {

/// Test frameworks end a value's line themselves.
std::ostream& put_without_last_break(std::ostream& out, std::string_view lines) {
    return out << lines.substr(0, lines.size() - 1);
}

} // namespace

std::ostream& operator<<(std::ostream& out, const Result& result) {
    return put_without_last_break(out, text_of(result.diagnostics, {}) + text_of(result, {}));
}

std::ostream& operator<<(std::ostream& out, Status status) {
    return out << to_string(status);
}

std::ostream& operator<<(std::ostream& out, Grade grade) {
    return out << to_string(grade);
}

std::ostream& operator<<(std::ostream& out, const Finding& finding) {
    return put_without_last_break(out, text_of(finding, {}));
}

std::ostream& operator<<(std::ostream& out, const Conformance& conformance) {
    for (const Finding& finding : conformance.findings) {
        out << text_of(finding, {});
    }
    return put_without_last_break(out, summary_of(conformance.findings, {}));
}

} // namespace tapline::harness
