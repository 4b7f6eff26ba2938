#include <tapline/core/time.hpp>
#include <tapline/unit/description.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <utility>

namespace tapline {
namespace {

std::string describe_range(const Range& range) {
    std::string top = std::isfinite(range.maximum) ? fmt::to_string(range.maximum) : "";
    if (range.up_to_nyquist) {
        top = "half the sample rate";
    }
    if (!std::isfinite(range.minimum)) {
        return top.empty() ? "" : fmt::format(" {} {}", range.open ? "below" : "up to", top);
    }
    if (range.open) {
        return fmt::format(" above {}{}", range.minimum, top.empty() ? "" : " and below " + top);
    }
    return fmt::format(" from {} {}", range.minimum, top.empty() ? "up" : "to " + top);
}

std::string describe_spellings(const Field& field) {
    std::string text = field.unit.empty() ? "" : fmt::format(" ({})", field.unit);
    for (std::string_view before = ", or "; const auto& [label, value] : field.labels) {
        text += fmt::format("{}{} ({})", std::exchange(before, ", "), label, value);
    }
    return text;
}

} // namespace

bool can_ramp(const Field& parameter) noexcept {
    return parameter.rampable && (parameter.kind == FieldKind::number || parameter.kind == FieldKind::level ||
                                  parameter.kind == FieldKind::frequency);
}

std::string unit_of(const Field& parameter) {
    switch (parameter.kind) {
    case FieldKind::level: return "linear";
    case FieldKind::frequency: return "Hz";
    case FieldKind::choice: return "indexed";
    case FieldKind::boolean: return "boolean";
    default: return parameter.unit;
    }
}

std::string describe_values(const Field& field) {
    switch (field.kind) {
    case FieldKind::number: return "a number" + describe_range(field.range) + describe_spellings(field);
    case FieldKind::integer:
        return "a whole number" + describe_range(field.range) + describe_spellings(field);
    case FieldKind::level: return "a level" + describe_range(field.range);
    case FieldKind::frequency: return "a frequency" + describe_range(field.range);
    case FieldKind::rate:
        return fmt::format("a whole rate from {} to {} Hz", SampleRate::lowest, SampleRate::highest);
    case FieldKind::time: return "a time";
    case FieldKind::note: return "a note from 0 to 127, or a name such as C4";
    case FieldKind::numbers: return "a list of numbers" + describe_range(field.range);
    case FieldKind::boolean: return "true or false";
    case FieldKind::choice: return fmt::format("one of {}", fmt::join(field.choices, ", "));
    case FieldKind::text: return "text";
    case FieldKind::path: return "a path";
    case FieldKind::list: return "a list";
    case FieldKind::texts:
        return field.required ? R"(a list of words, such as [sox, "{in}", "{out}"])" : "a list of names";
    case FieldKind::named_values: return "a map, such as {name: 1}";
    }
    return {};
}

} // namespace tapline
