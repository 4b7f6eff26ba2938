// A parameter acts if some value of it changes the output, in some setting of the others. Most act at once.
// Those that do not are tried again in other settings, all together at first, since one render can then clear
// many.

#include "conform/checks.hpp"
#include "conform/claims/same_parameter_value.hpp"
#include "conform/sameness/sameness.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace tapline::harness {
namespace {

/// A parameter goes through this many values in the first half of a render. The rest is for what it sets
/// going.
constexpr std::int64_t sweep_steps = 6;
/// Changes fall on the edges of these blocks, so that they do not cut the render in another way.
constexpr FrameCount sweep_block = 512;
/// The parameters that are still undecided after this many renders are left untried.
constexpr int most_sweeps = 160;

std::vector<Trial> parameters_act_trials(const SubjectOutline& subject) {
    if (subject.sound_parameters().empty()) {
        return {};
    }
    constexpr std::int64_t step = 8192;
    Trial trial{.frames = 2 * sweep_steps * step, .has_unlike_inputs = true};
    // Each step has a loud burst, a tone, a quiet stretch and a pause, so that dynamics have something to do.
    for (std::int64_t at = 0; at < sweep_steps * step; at += step) {
        trial.sources.push_back(
            fmt::format("type: noise, amplitude: 0.9, channels: 2, start: {}, stop: {}", at, at + 2000));
        trial.sources.push_back(
            fmt::format("type: sine, frequency: 110, amplitude: 0.1, start: {}, stop: {}", at, at + 6000));
        for (const auto& [after, bytes] : {std::pair{0, "90 3C 64"},
                                           {1024, "90 30 28"},
                                           {2048, "B0 01 60 E0 00 60 D0 50"},
                                           {5120, "80 3C 40 80 30 40"},
                                           {7680, "B0 01 00 E0 00 40 D0 00"}}) {
            trial.notes.push_back(midi_event(at + after, bytes));
        }
    }
    // A meter then ends away from its default.
    trial.sources.push_back(
        fmt::format("type: sine, frequency: 1000, amplitude: 0.5, start: {}", trial.frames - 4096));
    return {trial};
}

class ParameterSearch {
public:
    explicit ParameterSearch(const CheckContext& context)
        : context_(context), subject_(context.outline()), idle_(subject_.sound_parameters()) {}

    Verdict judge() {
        plain_ = render({});
        if (!sounds(*plain_)) {
            return Verdict::hindered(Hindrance::silent_trial,
                                     "its output is silent, so there is nothing to compare");
        }
        if (differs(render({}))) {
            return Verdict::hindered(Hindrance::unrepeatable, "its output changes from run to run anyway");
        }
        drop_meters();
        // As most parameters act here, each is tried alone.
        std::erase_if(idle_, [&](const std::size_t& index) { return acts({&index, 1}, std::nullopt); });
        // Some are read only at the start.
        for (const double share : {0.0, 1.0}) {
            drop_those_that_act(share);
        }
        for (const ParameterValues& others : other_settings()) {
            if (!idle_.empty() && sweeps_ < most_sweeps && use_setting(others)) {
                drop_those_that_act(std::nullopt);
            }
        }
        return verdict();
    }

private:
    static bool sounds(const Take& take) { return !take.midi.empty() || take.output.peak() > 0; }

    /// Some plugins show a level through a parameter that a host could set as well.
    void drop_meters() {
        std::vector<double> reported;
        if (subject_.plugin) {
            context_.take({.after = [&](const PreparedScenario& prepared) {
                reported = as_plugin(prepared.unit_of(context_.spec().name))->reported_values();
            }});
        }
        std::erase_if(idle_, [&](std::size_t index) {
            return index < reported.size() && !std::isnan(reported[index]) &&
                   !is_same_parameter_value(subject_.parameters[index], reported[index],
                                            subject_.values[index]);
        });
        tried_ = idle_.size();
    }

    std::vector<ParameterValues> other_settings() const {
        std::vector settings{opened_values(subject_), far_values(subject_)};
        TrialDice dice;
        for (std::size_t round = 0; round < 8; ++round) {
            ParameterValues& values = settings.emplace_back();
            for (const std::size_t index : subject_.sound_parameters()) {
                // Each setting has the next of a choice's values, and short times turn up among the others.
                const std::size_t choices = subject_.parameters[index].choices.size();
                const double share = 0.02 + (0.96 * dice.share());
                values.emplace_back(
                    index, choices > 2 ? static_cast<double>(round % choices)
                                       : subject_.value_near(index, round % 2 == 0 ? share : share * share));
            }
        }
        return settings;
    }

    /// Returns false if the unit cannot be compared in that setting.
    bool use_setting(const ParameterValues& others) {
        others_ = others;
        try {
            plain_ = render({});
            return sounds(*plain_) && !differs(render({}));
        } catch (const Error&) {
            return false;
        }
    }

    Take render(const std::function<void(Unit&)>& vary) {
        ++sweeps_;
        return context_.take(
            {.rendering = {.block_size = sweep_block}, .before = [&](const PreparedScenario& prepared) {
                 Unit& unit = prepared.unit_of(context_.spec().name);
                 for (const auto& [index, value] : others_) {
                     unit.set_value(id_of(index), value);
                 }
                 if (vary) {
                     vary(unit);
                 }
             }});
    }

    static ParameterId id_of(std::size_t index) { return ParameterId{static_cast<std::uint32_t>(index)}; }

    bool differs(const Take& take) const {
        return take.midi != plain_->midi || take.latency != plain_->latency ||
               relative_difference(take, *plain_) != 0;
    }

    void schedule_sweep(Unit& unit, std::size_t index) const {
        const std::int64_t blocks = plain_->output.frames().count() / (2 * sweep_steps * sweep_block.count());
        const std::int64_t step = std::max<std::int64_t>(blocks, 1) * sweep_block.count();
        for (std::int64_t at = 0; const double share : {1.0, 0.0, 0.4, 0.8, 0.2, 0.6}) {
            unit.schedule(SampleTime{at},
                          action::Set{.parameter = id_of(index), .value = subject_.value_near(index, share)});
            at += step;
        }
    }

    /// Whether the output changes when these parameters are swept, or else start at a share of their ranges.
    bool acts(std::span<const std::size_t> parameters, std::optional<double> start) {
        if (sweeps_ >= most_sweeps) {
            return false;
        }
        try {
            return differs(render([&](Unit& unit) {
                for (const std::size_t index : parameters) {
                    start ? unit.set_value(id_of(index), subject_.value_near(index, *start))
                          : schedule_sweep(unit, index);
                }
            }));
        } catch (const Error&) {
            // Whatever a value breaks, it was read.
            return true;
        }
    }

    void find_those_that_act(std::span<const std::size_t> parameters, std::optional<double> start,
                             std::set<std::size_t>& found) {
        if (parameters.empty() || !acts(parameters, start)) {
            return;
        }
        if (parameters.size() == 1) {
            found.insert(parameters.front());
            return;
        }
        find_those_that_act(parameters.first(parameters.size() / 2), start, found);
        find_those_that_act(parameters.subspan(parameters.size() / 2), start, found);
    }

    void drop_those_that_act(std::optional<double> start) {
        std::set<std::size_t> found;
        find_those_that_act(idle_, start, found);
        std::erase_if(idle_, [&](std::size_t index) { return found.contains(index); });
    }

    Verdict verdict() const {
        const std::size_t all = tried_;
        if (idle_.empty()) {
            return {.message = all == 1 ? "its parameter changes its output"
                                        : fmt::format("each of its {} parameters changes its output", all)};
        }
        if (sweeps_ >= most_sweeps) {
            return Verdict::hindered(
                Hindrance::unmeasurable,
                fmt::format("{} of its {} parameters change its output, and {} renders were too "
                            "few to decide on the rest",
                            all - idle_.size(), all, most_sweeps));
        }
        std::vector<std::string> names;
        std::ranges::transform(idle_, std::back_inserter(names),
                               [&](std::size_t index) { return subject_.parameters[index].name; });
        return {Grade::warning,
                fmt::format(
                    "'{}' {} nothing in its output, at any value and in any setting of the others that was "
                    "tried; check that {} read",
                    fmt::join(names, "', '"), names.size() == 1 ? "changes" : "change",
                    names.size() == 1 ? "it is" : "they are")};
    }

    const CheckContext& context_;
    const SubjectOutline& subject_;
    /// The parameters that have not been seen to act.
    std::vector<std::size_t> idle_;
    std::size_t tried_ = 0;
    /// The present setting, and its output.
    ParameterValues others_;
    std::optional<Take> plain_;
    int sweeps_ = 0;
};

Verdict judge_parameters_act(const CheckContext& context) {
    const SubjectOutline& subject = context.outline();
    if (subject.sound_parameters().empty() || (subject.plugin && !subject.plugin->has_output)) {
        return {Grade::skipped, "it has no parameters, or no output for them to change"};
    }
    return ParameterSearch(context.without_changes()).judge();
}

} // namespace

constinit const ConformanceCheck parameters_act_check{
    .id = "parameters_act",
    .help = "This check never fails. It warns about a parameter that [changes "
            "nothing](#parameters-that-do-nothing) anywhere in its range",
    .trials = parameters_act_trials,
    .without_trials = "it has no parameters",
    .judge = judge_parameters_act};

} // namespace tapline::harness
