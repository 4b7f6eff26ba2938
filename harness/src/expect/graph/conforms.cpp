#include "conform/checks.hpp"
#include "expect/judgement.hpp"
#include "expect/kinds.hpp"
#include "golden/failure_kinds.hpp"

#include <fmt/core.h>

namespace tapline::harness {
namespace {

class ConformsExpectation final : public Expectation {
public:
    explicit ConformsExpectation(const ExpectationReader& reader)
        : node_(reader.subject),
          check_(find_check(reader.entry.get<std::string>(reader.key.name).value_or(""))) {}

    void check_names(const Preparation& work) const override { work.graph.node(node_.text, node_.place); }

    /// The check renders the scenario again for itself, so the finished render is not looked at.
    Judgement judge(const Rendered& render) const override {
        const Verdict verdict = harness::judge(
            *check_, CheckContext(render.prepared.scenario, render.prepared.hosting, node_.text));
        const bool is_skipped = verdict.grade == Grade::skipped;
        const std::string message = fmt::format("{}: {}{}", check_->id, verdict.message,
                                                is_skipped ? "; so nothing was checked" : "");
        if (verdict.grade == Grade::passed) {
            return {};
        }
        if (verdict.grade == Grade::warning) {
            return {.note = fmt::format("node '{}': {}", node_.text, message)};
        }
        return {.failure = Failure{.kind = failure_kind::conformance.name,
                                   .node = node_.text,
                                   .frame = verdict.frame,
                                   .message = message,
                                   .is_unchecked = is_skipped}};
    }

private:
    PlacedName node_;
    /// Null only after an error, and then the expectation is discarded.
    const ConformanceCheck* check_;
};

} // namespace

ExpectationKind conforms_expectation() {
    return {.key = {.name = "conforms",
                    .help = "The node passes that [check](conform.md#reproducing-a-failure)",
                    .shape = words(conformance_checks())},
            .example = "{node: echo, conforms: realtime_safe}",
            .form = EntryForm::node,
            .read = construct<ConformsExpectation>};
}

} // namespace tapline::harness
