#include "conform/checks.hpp"
#include "conform/state/snapshot.hpp"
#include "hosts/severity.hpp"
#include "text/json_fields.hpp"

namespace tapline::harness {
namespace {

/// A log entry's detail as plain text, or empty if it has none of that name.
std::string detail_text(const LogEntry& entry, std::string_view name) {
    for (const auto& [key, spelt] : entry.details) {
        if (const Document value = Document::parse(spelt, nullptr, false); key == name && value.is_string()) {
            return value.get<std::string>();
        }
    }
    return {};
}

/// The sound ends well before the trial does, so that the plugin can fall asleep.
std::vector<Trial> host_contract_trials(const SubjectOutline& subject) {
    Trial trial = music_trial(10'000, 24'000);
    // Those that cannot be automated are moved too, since they are the ones that change a latency.
    std::vector<std::size_t> movable = subject.bounded_parameters();
    std::erase_if(movable, [&](std::size_t index) { return subject.traits(index).is_bypass; });
    constexpr std::size_t changes = 20;
    TrialDice dice;
    for (std::size_t count = 0; count < changes && !movable.empty(); ++count) {
        const std::size_t index =
            movable[movable.size() <= changes ? count % movable.size() : dice.below(movable.size())];
        trial.changes.push_back(parameter_change(static_cast<std::int64_t>(3000 + (300 * count)),
                                                 subject.parameters[index],
                                                 subject.value_at(index, dice.share())));
    }
    if (subject.description.inputs.empty() || !subject.plugin) {
        return {trial};
    }
    return {trial, {.circumstances = "after an impulse", .sources = {"type: impulse"}}};
}

/// Raises the verdict to the gravest breach that the host has logged for the node.
void add_breaches(Verdict& verdict, const Take& take, const std::string& node) {
    for (const LogEntry& entry : take.log) {
        if (entry.kind != "plugin_message" || detail_text(entry, "node") != node) {
            continue;
        }
        for (const auto& [severity, grade] :
             {std::pair{Severity::violation, Grade::failed}, {Severity::dubious, Grade::warning}}) {
            if (grade > verdict.grade && detail_text(entry, "severity") == name_of(severity)) {
                verdict = {grade, detail_text(entry, "text"), entry.at.frame()};
            }
        }
    }
}

Verdict judge_host_contract(const CheckContext& context) {
    if (!context.outline().plugin) {
        return {Grade::skipped, "it is not a plugin"};
    }
    const std::string& node = context.spec().name;
    Verdict verdict{.message = "it breaks no rule of its format that the host watches"};
    // Writing past a block's end is seen only with stale outputs.
    const bool can_guard = context.outline().can_take(Stress::stale_outputs);
    add_breaches(verdict, context.take(can_guard ? under(Stress::stale_outputs) : Variation{}), node);
    try {
        if (const std::string data = take_snapshot(context).data_after; !data.empty()) {
            add_breaches(verdict, context.at_defaults().with(StateFile(data).fields()).take(), node);
        }
        if (context.outline().can_take(Stress::unusual_events)) {
            add_breaches(verdict, context.take(under(Stress::unusual_events)), node);
        }
    } catch (const Error&) { // NOLINT(bugprone-empty-catch): another check reports such a failure.
    }
    return verdict;
}

} // namespace

constinit const ConformanceCheck host_contract_check{
    .id = "host_contract",
    .help = "A plugin breaks [a rule of its plugin format](#the-rules-of-a-format) in a way that the host "
            "can see",
    .trials = host_contract_trials,
    .judge = judge_host_contract};

} // namespace tapline::harness
