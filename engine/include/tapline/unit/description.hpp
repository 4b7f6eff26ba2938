#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace tapline {

enum class FieldKind : std::uint8_t {
    number,
    integer,
    /// Linear (`0.5`) or in decibels (`-6dB`); held linear.
    level,
    /// Hertz.
    frequency,
    /// A whole number of hertz.
    rate,
    /// Whole frames, or a number with `us`, `ms` or `s`.
    time,
    boolean,
    choice,
    text,
    /// In a scenario, relative to its file.
    path,
    /// Groups of the field's `items`.
    list,
};

struct Range {
    double minimum = -std::numeric_limits<double>::infinity();
    double maximum = std::numeric_limits<double>::infinity();
    /// The bounds themselves are outside the range.
    bool open = false;
    /// Half the unit's sample rate is a maximum too.
    bool up_to_nyquist = false;
};

/// One setting of a unit. The description drives validation, `tapline nodes` and the reference page.
struct Field {
    std::string name;
    FieldKind kind = FieldKind::number;
    std::string help;
    bool required = false;
    /// The default, written as in a scenario. Without one, an optional field may stay unset.
    std::string fallback;
    Range range;
    /// The field is also a parameter: events can change it while rendering.
    bool automatable = false;
    /// A level that people think of in decibels, so that a bare number deserves a warning.
    bool usually_decibels = false;
    std::vector<std::string> choices;
    std::vector<Field> items;
};

struct UnitDescription {
    /// The name that scenarios use.
    std::string type;
    std::string help;
    /// The buses' names.
    std::vector<std::string> inputs{"in"};
    std::vector<std::string> outputs{"out"};
    /// Connecting to an input bus past the last adds buses up to it.
    bool inputs_grow = false;
    /// The input may run at another rate than the output.
    bool converts_rate = false;
    std::vector<Field> fields;
};

/// What a field takes, in words: "a level", "one of pre, normal, none".
std::string describe_values(const Field& field);

} // namespace tapline
