#include "conform/checks.hpp"
#include "conform/claims/same_parameter_value.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// The values that a new instance reports before it has rendered anything.
std::vector<double> values_at_rest(const CheckContext& context) {
    std::vector<double> values;
    context.inspect([&](Unit& unit) { values = as_plugin(unit)->reported_values(); });
    return values;
}

/// What a plugin made of a new value for one parameter, in each of the two ways of setting it.
struct ChangeOutcome {
    std::size_t parameter = 0;
    double while_rendering = 0;
    double while_stopped = 0;
    bool is_ignored_rendering = false;
    bool is_ignored_stopped = false;
};

std::vector<ChangeOutcome> outcomes_of_changes(const CheckContext& context) {
    const SubjectOutline& subject = context.outline();
    std::vector<double> rendered;
    std::map<std::size_t, double> changed;
    NamedValues params;
    context.take({.after = [&](const PreparedScenario& prepared) {
        const Unit& unit = prepared.unit_of(context.spec().name);
        rendered = as_plugin(prepared.unit_of(context.spec().name))->reported_values();
        for (const std::size_t index : subject.automatable_parameters()) {
            const Field& field = subject.parameters[index];
            if (const double last = unit.value(ParameterId{static_cast<std::uint32_t>(index)});
                !is_same_parameter_value(field, last, subject.values[index])) {
                changed[index] = last;
                params[field.name] = fmt::to_string(last);
            }
        }
    }});
    const CheckContext plain = context.at_defaults();
    const std::vector<double> defaults = values_at_rest(plain);
    const std::vector<double> stopped = values_at_rest(plain.with({{"params", params}}));
    std::vector<ChangeOutcome> outcomes;
    for (const auto& [index, last] : changed) {
        const Field& field = subject.parameters[index];
        if (!is_same_parameter_value(field, last, defaults[index])) {
            outcomes.push_back({index, rendered[index], stopped[index],
                                is_same_parameter_value(field, rendered[index], subject.values[index]),
                                is_same_parameter_value(field, stopped[index], defaults[index])});
        }
    }
    return outcomes;
}

/// Judges a parameter that has ended at two values.
Verdict compare_ways_of_setting(HostedPlugin& plugin, const Field& field, const ChangeOutcome& outcome) {
    const double rendering = outcome.while_rendering;
    const double stopped = outcome.while_stopped;
    const bool is_ignored = outcome.is_ignored_rendering || outcome.is_ignored_stopped;
    const ParameterId id{static_cast<std::uint32_t>(outcome.parameter)};
    // Without a text, a value that the plugin has rounded cannot be told from a wrong one.
    if (is_shown_alike(plugin, id, field, rendering, stopped).value_or(!is_ignored)) {
        return {};
    }
    if (is_ignored) {
        return {Grade::warning, fmt::format("'{}' takes no new value while the plugin {}", field.name,
                                            outcome.is_ignored_stopped ? "is stopped" : "renders")};
    }
    return {
        Grade::failed,
        fmt::format("one new value leaves '{}' at {} while the plugin renders, and at {} while it is stopped",
                    field.name, rendering, stopped)};
}

Verdict judge_parameter_changes(const CheckContext& context) {
    if (!context.outline().plugin || context.outline().parameters.empty()) {
        return {Grade::skipped, "it is not a plugin with parameters"};
    }
    std::vector<ChangeOutcome> outcomes = outcomes_of_changes(context);
    if (outcomes.empty()) {
        return {Grade::skipped, "none of its parameters is changed"};
    }
    for (const auto& [is_ignored, moment] : {std::pair{&ChangeOutcome::is_ignored_rendering, "renders"},
                                             {&ChangeOutcome::is_ignored_stopped, "is stopped"}}) {
        if (std::ranges::all_of(outcomes, is_ignored)) {
            // A single parameter may be a trigger, which falls back by itself.
            return {outcomes.size() > 1 ? Grade::failed : Grade::warning,
                    fmt::format("no parameter takes a new value while the plugin {}", moment)};
        }
    }
    Verdict verdict{.message = "its parameters take their values while it renders and while it is stopped"};
    const std::vector<Field>& fields = context.outline().parameters;
    std::erase_if(outcomes, [&](const ChangeOutcome& outcome) {
        return std::isnan(outcome.while_rendering) || std::isnan(outcome.while_stopped) ||
               is_same_parameter_value(fields[outcome.parameter], outcome.while_rendering,
                                       outcome.while_stopped);
    });
    if (outcomes.empty()) {
        return verdict;
    }
    context.at_defaults().inspect([&](Unit& unit) {
        for (const ChangeOutcome& outcome : outcomes) {
            if (Verdict own = compare_ways_of_setting(*as_plugin(unit), fields[outcome.parameter], outcome);
                own.grade > verdict.grade) {
                verdict = std::move(own);
            }
        }
    });
    return verdict;
}

} // namespace

constinit const ConformanceCheck parameter_changes_check{
    .id = "parameter_changes",
    .help = "Setting a plugin's parameter to the same value gives one result while the plugin renders and "
            "another while it is stopped. The check also fails if all parameters ignore new values in one of "
            "those two states. A single parameter that ignores a new value is a warning",
    .trials = moved_trials,
    .judge = judge_parameter_changes};

} // namespace tapline::harness
