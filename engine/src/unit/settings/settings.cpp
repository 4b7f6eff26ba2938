#include <tapline/core/error.hpp>
#include <tapline/core/wording.hpp>
#include <tapline/unit/settings.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline {
namespace {

template <typename Type>
const Type& get(const Settings::Values& values, std::string_view name) {
    const auto found = values.find(name);
    const Type* value = found == values.end() ? nullptr : std::get_if<Type>(&found->second);
    if (value == nullptr) {
        throw Error(
            ErrorCode::missing_field,
            fmt::format("the settings have no '{}' of that kind; check them against the unit's fields", name),
            std::string{name});
    }
    return *value;
}

} // namespace

Settings Settings::checked(std::span<const Field> fields) const {
    for (const auto& [name, value] : values_) {
        if (std::ranges::find(fields, name, &Field::name) == fields.end()) {
            std::vector<std::string> names(fields.size());
            std::ranges::transform(fields, names.begin(), &Field::name);
            throw Error(ErrorCode::unknown_field,
                        fmt::format("unknown field '{}'; {}", name, suggest(name, names)), name);
        }
    }
    Settings result;
    for (const Field& field : fields) {
        if (const auto given = values_.find(field.name); given != values_.end()) {
            result.set(field.name, checked_value(field, given->second));
        } else if (field.required) {
            throw Error(ErrorCode::missing_field,
                        fmt::format("'{}' is missing; give it {}", field.name, describe_values(field)),
                        field.name);
        } else if (!field.fallback.empty()) {
            result.set(field.name, checked_value(field, field.fallback));
        } else if (field.kind == FieldKind::list) {
            result.set(field.name, std::vector<Settings>{});
        }
    }
    return result;
}

bool Settings::boolean(std::string_view name) const {
    return get<bool>(values_, name);
}

std::int64_t Settings::integer(std::string_view name) const {
    return get<std::int64_t>(values_, name);
}

double Settings::number(std::string_view name) const {
    return get<double>(values_, name);
}

Duration Settings::time(std::string_view name) const {
    return get<Duration>(values_, name);
}

const std::string& Settings::text(std::string_view name) const {
    return get<std::string>(values_, name);
}

const std::vector<double>& Settings::numbers(std::string_view name) const {
    return get<std::vector<double>>(values_, name);
}

const std::vector<Settings>& Settings::list(std::string_view name) const {
    return get<std::vector<Settings>>(values_, name);
}

const std::vector<std::string>& Settings::texts(std::string_view name) const {
    return get<std::vector<std::string>>(values_, name);
}

const NamedValues& Settings::named_values(std::string_view name) const {
    return get<NamedValues>(values_, name);
}

std::optional<SampleRate> Settings::optional_rate(std::string_view name) const {
    return has(name) ? std::optional{SampleRate{integer(name)}} : std::nullopt;
}

std::optional<Duration> Settings::optional_time(std::string_view name) const {
    return has(name) ? std::optional{time(name)} : std::nullopt;
}

std::size_t Settings::place_among(std::string_view name, std::span<const std::string> names) const {
    return static_cast<std::size_t>(std::ranges::find(names, text(name)) - names.begin());
}

bool Settings::operator==(const Settings& other) const = default;

} // namespace tapline
