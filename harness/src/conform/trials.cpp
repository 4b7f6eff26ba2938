#include "conform/trials.hpp"

#include "text/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {

SubjectOutline::SubjectOutline(const Unit& unit)
    : description(unit.description()), parameters(unit.parameters().begin(), unit.parameters().end()) {
    for (std::uint32_t index = 0; index < parameters.size(); ++index) {
        values.push_back(unit.value(ParameterId{index}));
    }
}

std::vector<std::size_t> SubjectOutline::bounded_parameters() const {
    std::vector<std::size_t> indices;
    for (std::size_t index = 0; index < parameters.size(); ++index) {
        if (trial_range(parameters[index])) {
            indices.push_back(index);
        }
    }
    return indices;
}

Trial music_trial(std::int64_t end, std::int64_t frames) {
    Trial trial{.frames = frames,
                .sources = {fmt::format("type: noise, amplitude: 0.25, channels: 2, stop: {}", end * 3 / 4),
                            fmt::format("type: sine, frequency: 110, amplitude: 0.5, start: {}, stop: {}",
                                        end / 4, end)}};
    for (const auto& [eighth, bytes] : {std::pair{0, "90 3C 64"},
                                        {2, "90 43 50"},
                                        {4, "80 3C 40"},
                                        {5, "90 24 7F"},
                                        {7, "80 43 40 80 24 40"}}) {
        trial.notes.push_back(
            fmt::format(R"(at: {}, midi: {}, bytes: "{}")", 100 + (end * eighth / 8), subject_node, bytes));
    }
    return trial;
}

std::vector<Trial> usual_trials(const SubjectOutline& /*subject*/) {
    return {music_trial(20'000, 24'000)};
}

std::vector<Trial> interrupted_trials(const SubjectOutline& /*subject*/) {
    Trial trial = music_trial(34'000, 24'000);
    trial.notes.pop_back();
    return {trial};
}

std::vector<Trial> decay_trials(const SubjectOutline& /*subject*/) {
    return {music_trial(16'000, 192'000)};
}

std::vector<Trial> automation_trials(const SubjectOutline& subject) {
    const std::vector<std::size_t> bounded = subject.bounded_parameters();
    if (bounded.empty()) {
        return {};
    }
    Trial trial = music_trial(48'000, 48'000);
    trial.circumstances = "under automation";
    TrialDice dice;
    for (std::int64_t at = 0; at < trial.frames; at += 1 + static_cast<std::int64_t>(dice.below(600))) {
        const Field& field = subject.parameters[bounded[dice.below(bounded.size())]];
        const double value = dice.value_for(field);
        trial.changes.push_back(
            parameter_change(at, field, value, can_ramp(field) && dice.below(8) == 0 ? 32 : 0));
    }
    return {trial};
}

std::vector<Trial> busy_trials(const SubjectOutline& subject) {
    std::vector<Trial> trials = automation_trials(subject);
    trials.insert(trials.begin(), music_trial(44'000, 48'000));
    return trials;
}

std::optional<std::pair<double, double>> trial_range(const Field& field) {
    switch (field.kind) {
    case FieldKind::boolean: return std::pair{0.0, 1.0};
    case FieldKind::choice: return std::pair{0.0, static_cast<double>(field.choices.size()) - 1};
    case FieldKind::note: return std::pair{0.0, 127.0};
    default: break;
    }
    const double low = field.range.minimum;
    const double high =
        field.range.up_to_nyquist ? std::min(field.range.maximum, 24'000.0) : field.range.maximum;
    const double inset = field.range.open ? (high - low) / 1000 : 0;
    return std::isfinite(high - low) ? std::optional{std::pair{low + inset, high - inset}} : std::nullopt;
}

std::string parameter_change(std::int64_t at, const Field& field, double value, std::int64_t ramp) {
    std::string text = fmt::to_string(value);
    if (field.kind == FieldKind::choice) {
        text = in_quotes(field.choices[static_cast<std::size_t>(value)]);
    } else if (field.kind == FieldKind::boolean) {
        text = value != 0 ? "true" : "false";
    }
    return fmt::format("at: {}, set: {}, to: {}{}", at,
                       in_quotes(fmt::format("{}.{}", subject_node, field.name)), text,
                       ramp > 0 ? fmt::format(", ramp: {}", ramp) : "");
}

double TrialDice::value_for(const Field& field) {
    const auto [low, high] = *trial_range(field);
    const double value = low + ((high - low) * static_cast<double>(below(65)) / 64);
    const bool is_whole = field.kind == FieldKind::integer || field.kind == FieldKind::choice ||
                          field.kind == FieldKind::boolean || field.kind == FieldKind::note;
    return std::clamp(is_whole ? std::round(value) : value, low, high);
}

} // namespace tapline::harness
