#pragma once

#include "unit/hosted_plugin.hpp"

#include <tapline/unit/unit.hpp>

#include <optional>
#include <utility>
#include <vector>

namespace tapline::harness {

/// What trials and their judges need to know of their subject.
struct SubjectOutline {
    UnitDescription description;
    std::vector<Field> parameters;
    /// Each parameter's initial value.
    std::vector<double> values;
    bool has_own_length;
    /// It is empty unless the subject is a plugin.
    std::optional<PluginFacts> plugin;

    explicit SubjectOutline(Unit& unit);

    ParameterTraits traits(std::size_t parameter) const;
    bool can_take(Stress stress) const;

    /// The indices of the parameters that have a `trial_range`, without those that only stand for MIDI
    /// controllers or choose a program.
    std::vector<std::size_t> bounded_parameters() const;
    /// Those of them that a host may automate, without a bypass, which would hide the rest.
    std::vector<std::size_t> automatable_parameters() const;
    /// The parameters that should shape the sound, with a range or without. Those that are named as a bypass
    /// or a mute are left out too.
    std::vector<std::size_t> sound_parameters() const;
    /// The value that a parameter takes nearest to a share of its `trial_range`, which must exist.
    double value_at(std::size_t parameter, double share) const;
    /// The same for any parameter. One without such a range gets a value from half its first to twice that,
    /// or from 0 to 1 if it starts at 0.
    double value_near(std::size_t parameter, double share) const;
    /// The share of its `trial_range` at which a parameter starts.
    double first_share(std::size_t parameter) const;
};

/// The value that the host has last given each of the unit's parameters.
std::vector<double> values_in(const Unit& unit);

/// The lowest and the highest value to try for a parameter, if it has both.
std::optional<std::pair<double, double>> trial_range(const Field& field);

} // namespace tapline::harness
