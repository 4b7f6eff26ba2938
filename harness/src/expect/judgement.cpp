#include "expect/judgement.hpp"

#include "golden/failure_kinds.hpp"

#include <fmt/format.h>

namespace tapline::harness {

Judgement judgement_of(std::optional<Shortfall> shortfall, std::string tap, std::string node) {
    if (!shortfall) {
        return {};
    }
    return {.failure = Failure{.kind = failure_kind::expectation.name,
                               .tap = std::move(tap),
                               .node = std::move(node),
                               .frame = shortfall->frame,
                               .message = std::move(shortfall->words),
                               .diagnosis = std::move(shortfall->diagnosis),
                               .is_unchecked = shortfall->is_unchecked}};
}

Judgement judgement_of(const Verdict& verdict, std::string_view check, const std::string& node) {
    if (verdict.grade == Grade::passed) {
        return {};
    }
    const bool is_skipped = verdict.grade == Grade::skipped;
    const std::string message =
        fmt::format("{}: {}{}", check, verdict.message, is_skipped ? "; so nothing was checked" : "");
    if (verdict.grade == Grade::warning) {
        return {.note = node.empty() ? message : fmt::format("node '{}': {}", node, message)};
    }
    return {.failure = Failure{.kind = failure_kind::conformance.name,
                               .node = node,
                               .frame = verdict.frame,
                               .message = message,
                               .is_unchecked = is_skipped}};
}

} // namespace tapline::harness
