#pragma once

#include "conform/subject.hpp"

namespace tapline::harness {

/// The name that a trial gives its subject.
inline constexpr const char* subject_node = "dut";

/// A scenario in which a check is made, as the parts that differ between them.
struct Trial {
    /// Goes before what is found, as in "at 96000 Hz".
    std::string words;
    std::int64_t rate = 48'000;
    std::int64_t frames = 24'000;
    /// The fields of each node that feeds the subject, as YAML.
    std::vector<std::string> sources;
    /// Each event for the subject, as YAML. Those of its parameters can be left out one by one.
    std::vector<std::string> notes;
    std::vector<std::string> changes;
    /// Failing it is only worth a warning.
    bool is_optional = false;
};

/// What trials need to know of their subject.
struct Shape {
    UnitDescription description;
    std::vector<Field> parameters;
    std::vector<double> values;

    explicit Shape(const Unit& unit);
};

/// None if the check has nothing to work on.
std::vector<Trial> trials_for(const std::string& check, const Shape& shape);

/// The scenario's text. Its one expectation is the check.
std::string write_trial(const Trial& trial, const std::string& check, const Subject& subject,
                        const UnitDescription& buses, bool isolated);

} // namespace tapline::harness
