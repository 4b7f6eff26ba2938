#pragma once

#include "conform/subject.hpp"

#include <optional>
#include <random>
#include <string>
#include <utility>
#include <vector>

namespace tapline::harness {

/// The name of the node under test in a trial's scenario.
inline constexpr const char* subject_node = "dut";

/// The parts of a scenario in which a check is made. `write_trial` puts them together.
struct Trial {
    /// The circumstances, which go before a finding, as in "at 96000 Hz".
    std::string circumstances;
    std::int64_t rate = 48'000;
    std::int64_t frames = 24'000;
    /// The fields of each node that feeds the subject, as YAML.
    std::vector<std::string> sources;
    /// MIDI events, as YAML. They are left out for a subject that takes no MIDI.
    std::vector<std::string> notes;
    /// Parameter events, as YAML. Those that a failure does not need are dropped before it is saved.
    std::vector<std::string> changes;
    /// A failure in this trial is only a warning.
    bool is_optional = false;
};

/// What trials need to know of their subject.
struct SubjectOutline {
    UnitDescription description;
    std::vector<Field> parameters;
    /// Each parameter's initial value.
    std::vector<double> values;

    explicit SubjectOutline(const Unit& unit);

    /// The indices of the parameters that have a `trial_range`.
    std::vector<std::size_t> bounded_parameters() const;
};

/// A trial of `frames` frames with noise, then a tone over it, then the tone alone, and a few notes. The
/// sound ends by frame `end`.
Trial music_trial(std::int64_t end, std::int64_t frames);

/// Half a second of `music_trial`, which serves most checks.
std::vector<Trial> usual_trials(const SubjectOutline& subject);
/// A trial that ends while everything sounds, so that even a short delay line has something to forget.
std::vector<Trial> interrupted_trials(const SubjectOutline& subject);
/// A trial with a long silence after the sound, in which a recursive filter can decay into denormals.
std::vector<Trial> decay_trials(const SubjectOutline& subject);
/// A trial with random parameter changes and ramps, or none if no parameter has a range.
std::vector<Trial> automation_trials(const SubjectOutline& subject);
/// A second of music, and then `automation_trials`, to reach as much of the unit's code as possible.
std::vector<Trial> busy_trials(const SubjectOutline& subject);

/// The lowest and the highest value to try for a parameter, if it has both.
std::optional<std::pair<double, double>> trial_range(const Field& field);

/// An entry for `Trial::changes`.
std::string parameter_change(std::int64_t at, const Field& field, double value, std::int64_t ramp = 0);

/// Random choices that are the same on every machine, because they use no seed and no distribution.
class TrialDice {
public:
    std::size_t below(std::size_t count) { return bits_() % count; }
    /// A value in the parameter's `trial_range`, which must exist.
    double value_for(const Field& field);

private:
    std::minstd_rand bits_;
};

} // namespace tapline::harness
