#include "conform/checks.hpp"
#include "conform/claims/same_parameter_value.hpp"
#include "text/text.hpp"

#include <tapline/io/scratch_folder.hpp>

#include <fmt/core.h>

namespace tapline::harness {
namespace {

/// Moves every parameter to a random value, so that there is a state worth saving.
std::vector<Trial> state_trials(const SubjectOutline& subject) {
    Trial trial = music_trial(4096, 4096);
    TrialDice dice;
    for (const std::size_t index : subject.bounded_parameters()) {
        const Field& field = subject.parameters[index];
        trial.changes.push_back(parameter_change(0, field, dice.value_for(field)));
    }
    return {trial};
}

Verdict judge_state(const CheckContext& context) {
    const std::string& node = context.spec().name;
    UnitState saved;
    context.take(
        {.after = [&](const PreparedScenario& prepared) { saved = prepared.unit_of(node).save_state(); }});
    const bool is_plugin = is_plugin_format(saved.type);
    if (saved.data.empty() && (is_plugin || saved.parameters.empty())) {
        return {Grade::skipped, "it saves no state"};
    }
    Verdict verdict{.message = "a new instance takes its state, and saves the same"};
    Variation restored{.before = [&](const PreparedScenario& prepared) {
        Unit& unit = prepared.unit_of(node);
        if (!is_plugin) {
            unit.restore_state(saved);
        }
        const UnitState again = unit.save_state();
        if (again.data != saved.data) {
            verdict = {Grade::failed, "a new instance that is given its state saves another"};
        }
        for (const Field& field : unit.parameters()) {
            if (const double was = saved.parameters[field.name], is = again.parameters.at(field.name);
                !is_same_parameter_value(field, was, is)) {
                verdict = {
                    Grade::failed,
                    fmt::format("'{}' was {} when the state was saved, and is {} once that is restored",
                                field.name, was, is)};
                break;
            }
        }
    }};
    // A plugin must get its parameters back from its own bytes alone.
    const ScratchFolder scratch;
    if (is_plugin) {
        write_file(scratch.path() / "state", [&](std::ostream& out) { out << saved.data; });
        restored.settings.set("state", (scratch.path() / "state").string());
    }
    context.at_defaults().take(restored);
    return verdict;
}

} // namespace

constinit const ConformanceCheck state_check{
    .id = "state",
    .help = "A new instance that is given a saved state has other parameters, or saves other bytes",
    .trials = state_trials,
    .judge = judge_state};

} // namespace tapline::harness
