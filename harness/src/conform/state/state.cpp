#include "conform/checks.hpp"
#include "conform/claims/same_parameter_value.hpp"
#include "conform/sameness/sameness.hpp"
#include "conform/state/snapshot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

constexpr const char* saves_another = "a new instance that is given its state saves another";

Verdict lost_parameter(const Field& field, double was, double is) {
    return {Grade::failed,
            fmt::format("'{}' was {} when the state was saved, and is {} once that is restored", field.name,
                        was, is)};
}

std::string sorted(std::string bytes) {
    std::ranges::sort(bytes);
    return bytes;
}

Verdict kept_state() {
    return {.message = "a new instance takes its state, and saves the same"};
}

Verdict judge_unit_state(const CheckContext& context) {
    const std::string& node = context.spec().name;
    UnitState saved;
    context.take(
        {.after = [&](const PreparedScenario& prepared) { saved = prepared.unit_of(node).save_state(); }});
    if (saved.data.empty() && saved.parameters.empty()) {
        return {Grade::skipped, "it saves no state"};
    }
    UnitState again;
    context.at_defaults().take({.before = [&](const PreparedScenario& prepared) {
        prepared.unit_of(node).restore_state(saved);
        again = prepared.unit_of(node).save_state();
    }});
    for (const Field& field : context.outline().parameters) {
        if (const double was = saved.parameters[field.name], is = again.parameters.at(field.name);
            !is_same_parameter_value(field, was, is)) {
            return lost_parameter(field, was, is);
        }
    }
    return again.data == saved.data ? kept_state() : Verdict{Grade::failed, saves_another};
}

/// Holds a plugin that was given a saved state to the one that saved it, and to a fresh one.
class StateComparison {
public:
    StateComparison(const CheckContext& context, Snapshot original)
        : plain_(context.at_defaults()),
          original_(std::move(original)),
          state_(original_.data_after),
          fresh_(take_snapshot(plain_)),
          restored_(take_snapshot(plain_.with(state_.fields()))) {}

    Verdict judge() {
        if (const std::optional<Verdict> failure = compare_parameters()) {
            return *failure;
        }
        const Verdict of_bytes = compare_bytes().value_or(kept_state());
        return of_bytes.grade == Grade::failed ? of_bytes : compare_sound().value_or(of_bytes);
    }

private:
    std::optional<Verdict> compare_parameters() {
        const SubjectOutline& subject = plain_.outline();
        std::vector<std::uint32_t> suspects;
        for (std::uint32_t index = 0; index < subject.parameters.size(); ++index) {
            const Field& field = subject.parameters[index];
            if (subject.traits(index).is_midi_proxy || fresh_.has_drifted(field, index)) {
                continue;
            }
            if (std::isnan(original_.reported[index]) || std::isnan(restored_.reported[index])) {
                has_doubts_ = true;
            } else if (!is_same_parameter_value(field, original_.reported[index],
                                                restored_.reported[index])) {
                suspects.push_back(index);
            }
        }
        std::optional<Verdict> failure;
        if (!suspects.empty()) {
            plain_.inspect([&](Unit& unit) {
                const auto lost = std::ranges::find_if(
                    suspects, [&](std::uint32_t index) { return is_lost(*as_plugin(unit), index); });
                if (lost != suspects.end()) {
                    failure = lost_parameter(subject.parameters[*lost], original_.reported[*lost],
                                             restored_.reported[*lost]);
                }
            });
        }
        return failure;
    }

    /// Whether a value that came back changed is more than quantised. Some plugins report a value as it was
    /// set, and its nearest step only once that has been restored.
    bool is_lost(HostedPlugin& plugin, std::uint32_t index) {
        const Field& field = plain_.outline().parameters[index];
        const double was = original_.reported[index];
        const double is = restored_.reported[index];
        const std::optional<bool> is_alike = is_shown_alike(plugin, ParameterId{index}, field, was, is);
        const bool is_far = std::abs(was - is) > 0.3 * (field.range.maximum - field.range.minimum);
        if (is_alike ? !*is_alike
                     : is_far || !is_same_parameter_value(field, was, original_.last_values[index])) {
            return true;
        }
        has_doubts_ = true;
        return false;
    }

    std::optional<Verdict> compare_bytes() const {
        if (restored_.data_before == original_.data_after) {
            return std::nullopt;
        }
        if (restored_.data_before == fresh_.data_before) {
            return Verdict{Grade::failed, fmt::format("{}, which is that of a fresh one", saves_another)};
        }
        // A value may change in its last digit on the way, so the bytes must agree only at the defaults.
        const StateFile untouched(fresh_.data_after);
        const std::string again = take_snapshot(plain_.with(untouched.fields())).data_before;
        if (again == fresh_.data_after) {
            return std::nullopt;
        }
        // The entries of a hash table may come back in any order.
        return sorted(again) == sorted(fresh_.data_after)
                   ? Verdict{Grade::warning,
                             "a new instance that is given its state saves the same bytes in another order"}
                   : Verdict{Grade::failed, saves_another};
    }

    std::optional<Verdict> compare_sound() const {
        constexpr double noticeable = 0.01;
        const auto set_values = [&](const PreparedScenario& prepared) {
            for (std::uint32_t index = 0; const double value : original_.last_values) {
                if (value != fresh_.last_values[index]) {
                    prepared.unit_of(plain_.spec().name).set_value(ParameterId{index}, value);
                }
                ++index;
            }
        };
        const auto differs = [&](const Variation& variation) {
            return relative_difference(restored_.take, plain_.take(variation)) > noticeable;
        };
        const bool sounds_fresh = relative_difference(restored_.take, fresh_.take) == 0 &&
                                  original_.data_after != fresh_.data_after;
        if (sounds_fresh && differs({.before = set_values})) {
            return Verdict{Grade::failed, "a new instance that is given its state sounds like a fresh one"};
        }
        // Setting the values once more changes nothing if the state held them all, whatever is smoothed.
        if (has_doubts_ && differs({.settings = state_.fields(), .before = set_values}) &&
            !differs({.settings = state_.fields()})) {
            return Verdict{Grade::failed,
                           "a new instance that is given its state sounds different once the saved "
                           "parameters are set again, so the state lacks some"};
        }
        return std::nullopt;
    }

    CheckContext plain_;
    Snapshot original_;
    StateFile state_;
    Snapshot fresh_;
    Snapshot restored_;
    /// Some value is unknown, or has come back changed for a reason that may be good.
    bool has_doubts_ = false;
};

Verdict judge_state(const CheckContext& context) {
    if (!context.outline().plugin) {
        return judge_unit_state(context);
    }
    Snapshot original = take_snapshot(context);
    if (original.data_after.empty()) {
        return {Grade::skipped, "it saves no state"};
    }
    try {
        return StateComparison(context, std::move(original)).judge();
    } catch (const Error& error) {
        if (error.code() != ErrorCode::invalid_value) {
            throw;
        }
        return {Grade::failed, "a new instance refuses the state that another has saved"};
    }
}

} // namespace

constinit const ConformanceCheck state_check{
    .id = "state",
    .help = "A new instance that is given a [saved state](#state) has different parameter values, sounds as "
            "if some values were not restored, or saves different bytes",
    .trials = moved_trials,
    .judge = judge_state};

} // namespace tapline::harness
