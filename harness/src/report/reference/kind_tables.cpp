#include "report/reference/kind_tables.hpp"

#include "backends/backend_description.hpp"
#include "conform/checks.hpp"
#include "conform/program/program_checks.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "expect/kinds.hpp"
#include "golden/failure_kinds.hpp"
#include "hosts/plugin_format.hpp"
#include "report/reference/key_table.hpp"
#include "scenario/model/log_kinds.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

std::string as_code(std::string_view name) {
    return fmt::format("`{}`", name);
}

/// A line for each detail, with its type and its help.
std::string details_cell(std::initializer_list<DetailDescription> details) {
    std::string cell;
    for (const auto& [name, type, help] : details) {
        cell += fmt::format("{}`{}` ({}): {}", cell.empty() ? "" : "<br>", name, to_string(type), help);
    }
    return cell;
}

template <typename Things, typename Row>
std::string table_of(const TableRow& headings, const Things& things, const Row& row_of) {
    std::vector<TableRow> rows;
    rows.reserve(std::size(things));
    for (const auto& thing : things) {
        rows.push_back(row_of(thing));
    }
    return markdown_table(headings, rows);
}

std::string expectation_table(bool is_on_a_tap) {
    std::vector<ExpectationKind> kinds = expectation_kinds();
    std::erase_if(kinds,
                  [&](const ExpectationKind& kind) { return (kind.form == EntryForm::tap) != is_on_a_tap; });
    return table_of({"key", "example", "meaning"}, kinds, [](const ExpectationKind& kind) {
        return TableRow{as_code(kind.key.name), as_code(kind.example), kind.key.help};
    });
}

TableRow failure_row(const FailureKind* kind) {
    std::string details;
    for (const DetailDescription& detail : kind->details) {
        details += (details.empty() ? "" : ", ") + as_code(detail.name);
    }
    return {as_code(kind->name), kind->help, details};
}

} // namespace

std::vector<GeneratedTable> kind_tables() {
    const auto check_row = [](const auto* check) { return TableRow{as_code(check->id), check->help}; };
    const auto cause_row = [](const CauseKind* kind) {
        return TableRow{as_code(kind->name), kind->help, details_cell(kind->figures)};
    };
    const auto log_row = [](const LogKind* kind) {
        return TableRow{as_code(kind->name), kind->help, details_cell(kind->details)};
    };
    const auto part_row = [](const auto& part) {
        return TableRow{as_code(part.name), std::string{part.help}, as_code(part.package)};
    };
    return {
        {"expectations on a tap", expectation_table(true)},
        {"expectations on the graph", expectation_table(false)},
        {"conformance checks", table_of({"id", "fails if"}, all_checks(), check_row)},
        {"program checks", table_of({"id", "fails if"}, all_program_checks(), check_row)},
        {"diagnoses", table_of({"kind", "meaning", "figures"}, cause_kinds(), cause_row)},
        {"failure kinds", table_of({"kind", "meaning", "details"}, failure_kind::all, failure_row)},
        {"log kinds", table_of({"kind", "when", "details"}, log_kind::all, log_row)},
        {"plugin formats", table_of({"type", "hosts", "needs, to build"}, plugin_formats(), part_row)},
        {"backends", table_of({"backend", "reaches", "needs, to build"}, all_backends(), part_row)},
    };
}

} // namespace tapline::harness
