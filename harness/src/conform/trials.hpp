#pragma once

#include "conform/subject.hpp"
#include "conform/subject_outline.hpp"

#include <random>
#include <string>
#include <vector>

namespace tapline::harness {

/// The name of the node under test in a trial's scenario.
inline constexpr const char* subject_node = "dut";

inline constexpr std::int64_t usual_trial_rate = 48'000;

/// Parameters' indices, with a value for each.
using ParameterValues = std::vector<std::pair<std::size_t, double>>;

/// The parts of a scenario in which a check is made. `write_trial` puts them together.
struct Trial {
    /// The circumstances, which go before a finding, as in "at 96000 Hz".
    std::string circumstances;
    std::int64_t rate = usual_trial_rate;
    std::int64_t frames = 24'000;
    /// The fields of each node that feeds the subject, as YAML.
    std::vector<std::string> sources;
    /// MIDI events, as YAML. They are left out for a subject that takes no MIDI.
    std::vector<std::string> notes;
    /// Other events, as YAML. Those that a failure does not need are dropped before it is saved.
    std::vector<std::string> changes;
    /// A failure in this trial is only a warning.
    bool is_optional = false;
    /// The sources feed only the main inputs, and the optional ones get silence.
    bool has_silent_side_chains = false;
    /// Inputs after the first get only every other source, so that it matters which one is listened to.
    bool has_unlike_inputs = false;
    /// The scenario's `transport`, as YAML, or empty.
    std::string transport;
    /// Parameters that start at another value than the subject's. Those that a failure does not need are
    /// dropped too.
    ParameterValues values;
};

/// A trial of `frames` frames with noise, then a tone over it, then the tone alone, and a few notes. The
/// sound ends by frame `end`.
Trial music_trial(std::int64_t end, std::int64_t frames);

/// Half a second of `music_trial`, which serves most checks.
std::vector<Trial> usual_trials(const SubjectOutline& subject);
/// A sixth of a second, for checks that render many times.
std::vector<Trial> short_trials(const SubjectOutline& subject);
/// A short trial that begins by moving every parameter far from where it starts.
std::vector<Trial> moved_trials(const SubjectOutline& subject);
/// A trial that ends while everything sounds, so that even a short delay line has something to forget. No
/// modulation at a round rate is back at its start by then.
std::vector<Trial> interrupted_trials(const SubjectOutline& subject);
/// Such a trial of any length.
Trial interrupted_trial(std::int64_t frames);
/// A trial with a long silence after the sound, in which a recursive filter can decay into denormals.
std::vector<Trial> decay_trials(const SubjectOutline& subject);
/// A trial with random parameter changes and ramps, or none if no parameter can be automated.
std::vector<Trial> automation_trials(const SubjectOutline& subject);
/// A second of music, and then `automation_trials`, to reach as much of the unit's code as possible.
std::vector<Trial> busy_trials(const SubjectOutline& subject);

/// Every parameter but a bypass, far from where it starts.
ParameterValues far_values(const SubjectOutline& subject);
/// The parameters that start at their minimum, as a level or a switch does that mutes a part, turned up.
ParameterValues opened_values(const SubjectOutline& subject);

/// A parameter's value, as a scenario writes it.
std::string value_text(const Field& field, double value);
/// An entry for `Trial::changes`.
std::string parameter_change(std::int64_t at, const Field& field, double value, std::int64_t ramp = 0);
/// An entry for `Trial::notes`. The bytes are in hex.
std::string midi_event(std::int64_t at, std::string_view bytes);

/// Random choices that are the same on every machine, because they use no seed and no distribution.
class TrialDice {
public:
    std::size_t below(std::size_t count) { return bits_() % count; }
    /// A number from 0 to 1, both included.
    double share() { return static_cast<double>(below(65)) / 64; }

private:
    std::minstd_rand bits_;
};

} // namespace tapline::harness
