#include "conform/checks.hpp"
#include "expect/judgement.hpp"
#include "expect/kinds.hpp"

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
        return judgement_of(verdict, check_->id, node_.text);
    }

private:
    PlacedName node_;
    /// Null only after an error, and then the expectation is discarded.
    const ConformanceCheck* check_;
};

} // namespace

ExpectationKind conforms_expectation() {
    return {.key = {.name = "conforms",
                    .help = "The node passes the named [conformance check](conform.md#reproducing-a-failure)",
                    .shape = words(conformance_checks())},
            .example = "{node: echo, conforms: realtime_safe}",
            .form = EntryForm::node,
            .read = construct<ConformsExpectation>};
}

} // namespace tapline::harness
