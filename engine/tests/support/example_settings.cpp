#include "support/example_settings.hpp"

#include <algorithm>
#include <cmath>

namespace tapline::test {
namespace {

double within(const Range& range, double wanted) {
    const bool is_on_bound = wanted == range.minimum || wanted == range.maximum;
    if (range.minimum <= wanted && wanted <= range.maximum && !(range.open && is_on_bound)) {
        return wanted;
    }
    if (std::isfinite(range.minimum) && std::isfinite(range.maximum)) {
        return (range.minimum + range.maximum) / 2;
    }
    return std::isfinite(range.minimum) ? range.minimum + 1 : range.maximum - 1;
}

Settings with_required(std::span<const Field> fields, const std::string& path, Settings settings);

Value example_value(const Field& field, const std::string& path) {
    switch (field.kind) {
    case FieldKind::number:
    case FieldKind::level: return number_for(field, 0.5);
    case FieldKind::integer: return static_cast<std::int64_t>(number_for(field, 3));
    case FieldKind::frequency: return number_for(field, 997);
    case FieldKind::rate: return 44100;
    case FieldKind::time: return Duration{100};
    case FieldKind::note: return 60;
    case FieldKind::boolean: return true;
    case FieldKind::choice: return field.choices.at(0);
    case FieldKind::path: return path;
    case FieldKind::list: return std::vector{with_required(field.items, path, {})};
    case FieldKind::numbers:
        // The numbers are whole and below 1, since they may name channels.
        return std::vector{number_for(field, -1), number_for(field, 0)};
    case FieldKind::text: return "example";
    case FieldKind::texts: return std::vector<std::string>{"example"};
    case FieldKind::named_values: break;
    }
    return NamedValues{};
}

Settings with_required(std::span<const Field> fields, const std::string& path, Settings settings) {
    for (const Field& field : fields) {
        if (field.required && !settings.has(field.name)) {
            settings.set(field.name, example_value(field, path));
        }
    }
    return settings;
}

} // namespace

Settings example_settings(const UnitDescription& description, const ExampleFiles& files, Settings given) {
    const bool reads_midi = description.sends_midi && description.outputs.empty();
    return with_required(description.fields, reads_midi ? files.midi : files.audio, std::move(given));
}

double number_for(const Field& field, double wanted) {
    const auto index_below = [&](std::size_t count) {
        return std::clamp(std::round(wanted), 0.0, static_cast<double>(count - 1));
    };
    switch (field.kind) {
    case FieldKind::choice: return index_below(field.choices.size());
    case FieldKind::boolean: return index_below(2);
    case FieldKind::note: return index_below(128);
    case FieldKind::integer: return std::round(within(field.range, std::round(wanted)));
    default: return within(field.range, wanted);
    }
}

} // namespace tapline::test
