#include "conform/program/program_checks.hpp"
#include "expect/judgement.hpp"
#include "expect/kinds.hpp"

namespace tapline::harness {
namespace {

class ProgramConformsExpectation final : public Expectation {
public:
    explicit ProgramConformsExpectation(const ExpectationReader& reader)
        : check_(find_program_check(reader.entry.get<std::string>(reader.key.name).value_or(""))) {}

    void check_names(const Preparation& work) const override {
        if (!work.prepared.scenario.program) {
            work.diagnostics.error(place, "there is no `program` to check; for a node, write `conforms`");
        }
    }

    bool needs_written_frames() const override { return true; }

    Judgement judge(const Rendered& render) const override {
        const PreparedScenario& prepared = render.prepared;
        const Verdict verdict =
            judge_program(*check_, {prepared.scenario, prepared.hosting, prepared.program});
        return judgement_of(verdict, check_->id);
    }

private:
    /// Null only after an error, and then the expectation is discarded.
    const ProgramCheck* check_;
};

} // namespace

ExpectationKind program_conforms_expectation() {
    return {.key = {.name = "program_conforms",
                    .help = "The program passes the named [check](programs.md#checks-without-a-scenario) "
                            "when it runs with this scenario's faults",
                    .shape = words(program_check_ids())},
            .example = "{program_conforms: xrun}",
            .form = EntryForm::own,
            .read = construct<ProgramConformsExpectation>};
}

} // namespace tapline::harness
