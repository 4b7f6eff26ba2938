#include "conform/trials.hpp"

#include "text/text.hpp"

#include <fmt/format.h>

namespace tapline::harness {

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
        trial.notes.push_back(midi_event(100 + (end * eighth / 8), bytes));
    }
    return trial;
}

std::vector<Trial> usual_trials(const SubjectOutline& /*subject*/) {
    return {music_trial(20'000, 24'000)};
}

std::vector<Trial> short_trials(const SubjectOutline& /*subject*/) {
    return {music_trial(6000, 8192)};
}

std::vector<Trial> moved_trials(const SubjectOutline& subject) {
    Trial trial = music_trial(8192, 8192);
    for (const auto& [index, value] : far_values(subject)) {
        trial.changes.push_back(parameter_change(0, subject.parameters[index], value));
    }
    return {trial};
}

Trial interrupted_trial(std::int64_t frames) {
    Trial trial = music_trial(frames * 3 / 2, frames);
    trial.notes.pop_back();
    return trial;
}

std::vector<Trial> interrupted_trials(const SubjectOutline& /*subject*/) {
    // This is a prime number of frames, and the golden section of a second.
    return {interrupted_trial(29'663)};
}

std::vector<Trial> decay_trials(const SubjectOutline& /*subject*/) {
    return {music_trial(16'000, 192'000)};
}

std::vector<Trial> automation_trials(const SubjectOutline& subject) {
    const std::vector<std::size_t> movable = subject.automatable_parameters();
    if (movable.empty()) {
        return {};
    }
    Trial trial = music_trial(48'000, 48'000);
    trial.circumstances = "under automation";
    // The modulation wheel, a bend, pressure and the sustain pedal, as a player would move them.
    for (std::int64_t at = 0;
         const char* bytes : {"B0 01 60", "E0 00 60", "D0 50", "B0 40 7F", "E0 00 40", "B0 40 00"}) {
        trial.notes.push_back(midi_event(at += 7000, bytes));
    }
    TrialDice dice;
    for (std::int64_t at = 0; at < trial.frames; at += 1 + static_cast<std::int64_t>(dice.below(600))) {
        const std::size_t index = movable[dice.below(movable.size())];
        const Field& field = subject.parameters[index];
        const double value = subject.value_at(index, dice.share());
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

ParameterValues far_values(const SubjectOutline& subject) {
    ParameterValues values;
    TrialDice dice;
    for (const std::size_t index : subject.bounded_parameters()) {
        // The ends are avoided, since they often silence a unit.
        const double margin = (2 + dice.share()) / 16;
        const bool starts_low = subject.first_share(index) < 0.5;
        if (!subject.traits(index).is_bypass) {
            values.emplace_back(index, subject.value_at(index, starts_low ? 1 - margin : margin));
        }
    }
    return values;
}

ParameterValues opened_values(const SubjectOutline& subject) {
    ParameterValues values;
    for (const std::size_t index : subject.sound_parameters()) {
        const Field& field = subject.parameters[index];
        if (trial_range(field) ? subject.first_share(index) == 0 : subject.values[index] == 0) {
            values.emplace_back(index, subject.value_near(index, 0.625));
        }
    }
    return values;
}

std::string value_text(const Field& field, double value) {
    if (field.kind == FieldKind::boolean) {
        return value != 0 ? "true" : "false";
    }
    return field.kind == FieldKind::choice ? field.choices[static_cast<std::size_t>(value)]
                                           : fmt::to_string(value);
}

std::string parameter_change(std::int64_t at, const Field& field, double value, std::int64_t ramp) {
    const std::string text = value_text(field, value);
    return fmt::format("at: {}, set: {}, to: {}{}", at,
                       in_quotes(fmt::format("{}.{}", subject_node, field.name)),
                       field.kind == FieldKind::choice ? in_quotes(text) : text,
                       ramp > 0 ? fmt::format(", ramp: {}", ramp) : "");
}

std::string midi_event(std::int64_t at, std::string_view bytes) {
    return fmt::format(R"(at: {}, midi: {}, bytes: "{}")", at, subject_node, bytes);
}

} // namespace tapline::harness
