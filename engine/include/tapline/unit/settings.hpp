#pragma once

/// \file
/// Settings are the values of a unit's fields. A user writes them in any form that a scenario allows, and
/// checking gives each the type of its field:
///
///     const Settings written{{"gain", "-6dB"}};
///     const double gain = written.checked(description.fields).number("gain"); // About 0.501.
///
/// A registry checks them before it makes a unit. Nothing here is for the render path. Threads may share
/// settings that none of them changes.

#include <tapline/core/time.hpp>
#include <tapline/unit/description.hpp>

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <variant>

namespace tapline {

class Settings;

using NamedValues = std::map<std::string, std::string>;

/// Any field also takes text as a scenario would have it, such as "-6dB" or "250ms".
using Value = std::variant<bool, std::int64_t, double, Duration, std::string, std::vector<double>,
                           std::vector<Settings>, std::vector<std::string>, NamedValues>;

/// Returns the value in the field's own type. Throws `invalid_value`, with the fix, if it does not fit the
/// field's kind or range.
Value checked_value(const Field& field, const Value& value);

/// Checks a value as above, and returns the number that a parameter holds for it. Also throws `invalid_value`
/// if the field's kind cannot be a parameter.
double parameter_value(const Field& field, const Value& value);

/// Values for a unit's fields.
class Settings {
public:
    using Values = std::map<std::string, Value, std::less<>>;

    Settings() = default;
    Settings(std::initializer_list<Values::value_type> values) : values_(values) {}

    /// Gives a field this value, in place of any other, without checking it.
    void set(std::string name, Value value) { values_.insert_or_assign(std::move(name), std::move(value)); }
    /// Removes a field's value, if it has one.
    void unset(const std::string& name) { values_.erase(name); }
    /// Whether a field has a value. After checking, only an optional field without a fallback can lack one.
    bool has(std::string_view name) const { return values_.contains(name); }
    /// Every value, sorted by name.
    const Values& values() const { return values_; }

    /// Returns these settings in their fields' types, with the defaults filled in. Throws `unknown_field`,
    /// `missing_field` or `invalid_value`.
    Settings checked(std::span<const Field> fields) const;

    /// Reads a `boolean` of checked settings. Like each reader below, it throws `missing_field` if the field
    /// is unset or of another kind.
    bool boolean(std::string_view name) const;
    /// Reads an `integer`, a `note` or a `rate`.
    std::int64_t integer(std::string_view name) const;
    /// Reads a `number`, a `level` or a `frequency`.
    double number(std::string_view name) const;
    /// Reads a `time`. `Unit::frames_of` turns it into frames.
    Duration time(std::string_view name) const;
    /// Reads a `text`, a `choice` or a `path`.
    const std::string& text(std::string_view name) const;
    /// Each of these four reads a field of the kind that it is named after.
    const std::vector<double>& numbers(std::string_view name) const;
    const std::vector<Settings>& list(std::string_view name) const;
    const std::vector<std::string>& texts(std::string_view name) const;
    const NamedValues& named_values(std::string_view name) const;

    /// Each of these two returns nothing if the field is unset.
    std::optional<SampleRate> optional_rate(std::string_view name) const;
    std::optional<Duration> optional_time(std::string_view name) const;

    /// Reads a `choice` as an enumerator. `names` lists every choice, in the order of the enumerators.
    template <typename Enum>
    Enum choice(std::string_view name, std::span<const std::string> names) const {
        return static_cast<Enum>(place_among(name, names));
    }

    bool operator==(const Settings& other) const;

private:
    std::size_t place_among(std::string_view name, std::span<const std::string> names) const;

    Values values_;
};

} // namespace tapline
