#pragma once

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

/// The value in the field's own type and range. Throws `invalid_value` with the fix.
Value checked_value(const Field& field, const Value& value);

/// The same, as the number that a parameter holds.
double parameter_value(const Field& field, const Value& value);

/// Values for a unit's fields.
class Settings {
public:
    using Values = std::map<std::string, Value, std::less<>>;

    Settings() = default;
    Settings(std::initializer_list<Values::value_type> values) : values_(values) {}

    void set(std::string name, Value value) { values_.insert_or_assign(std::move(name), std::move(value)); }
    void unset(const std::string& name) { values_.erase(name); }
    bool has(std::string_view name) const { return values_.contains(name); }
    const Values& values() const { return values_; }

    /// These settings in their fields' types, with the defaults filled in.
    /// Throws `unknown_field`, `missing_field` or `invalid_value`.
    Settings checked(std::span<const Field> fields) const;

    /// For checked settings. Each throws `missing_field` if the field is unset or of another kind.
    bool boolean(std::string_view name) const;
    std::int64_t integer(std::string_view name) const;
    /// Also a level or a frequency.
    double number(std::string_view name) const;
    Duration time(std::string_view name) const;
    /// Also a choice or a path.
    const std::string& text(std::string_view name) const;
    const std::vector<double>& numbers(std::string_view name) const;
    const std::vector<Settings>& list(std::string_view name) const;
    const std::vector<std::string>& texts(std::string_view name) const;
    const NamedValues& named_values(std::string_view name) const;

    std::optional<SampleRate> optional_rate(std::string_view name) const;
    std::optional<Duration> optional_time(std::string_view name) const;

    /// A choice as the enumerator with its place among `names`.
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
