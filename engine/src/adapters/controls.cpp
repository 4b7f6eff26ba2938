#include <tapline/adapters/controls.hpp>
#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <set>
#include <utility>

namespace tapline::adapting {
namespace {

/// Faust labels a group or a control that has no label as "0x00".
std::string as_name(std::string_view label) {
    std::string name;
    for (bool is_apart = false; const char letter : lowercase(label == "0x00" ? "" : label)) {
        const bool is_kept = (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9') ||
                             static_cast<unsigned char>(letter) > 0x7F;
        if (is_kept) {
            name += is_apart && !name.empty() ? std::string{'_', letter} : std::string{letter};
        }
        is_apart = !is_kept;
    }
    return name;
}

/// The control's name after up to `depth` of its groups.
std::string name_within(const Control& control, std::size_t depth) {
    std::vector<std::string> parts;
    std::ranges::transform(control.groups, std::back_inserter(parts), as_name);
    std::erase(parts, "");
    parts.erase(parts.begin(), parts.end() - static_cast<std::ptrdiff_t>(std::min(depth, parts.size())));
    const std::string own = as_name(control.field.name);
    parts.push_back(own.empty() ? "control" : own);
    return fmt::to_string(fmt::join(parts, "."));
}

} // namespace

std::vector<Field> named_apart(std::span<const Control> controls) {
    std::set<std::string> taken{"type", "bypass", "isolate", "preset", "state"};
    std::vector<Field> fields;
    for (const Control& control : controls) {
        const auto is_shared = [&](std::size_t depth) {
            const std::string name = name_within(control, depth);
            return taken.contains(name) || std::ranges::any_of(controls, [&](const Control& other) {
                       return &other != &control && name_within(other, depth) == name;
                   });
        };
        std::size_t depth = 0;
        while (depth < control.groups.size() && is_shared(depth)) {
            ++depth;
        }
        Field& field = fields.emplace_back(control.field);
        field.help = control.field.name;
        field.name = name_within(control, depth);
        for (int number = 2; !taken.insert(field.name).second; ++number) {
            field.name = fmt::format("{}_{}", name_within(control, depth), number);
        }
    }
    return fields;
}

std::string spell(double number) {
    return fmt::to_string(number);
}

std::string spell(float number) {
    return fmt::to_string(number);
}

double read_number(std::string_view text) {
    double number = 0;
    std::from_chars(std::to_address(text.begin()), std::to_address(text.end()), number);
    return number;
}

} // namespace tapline::adapting
