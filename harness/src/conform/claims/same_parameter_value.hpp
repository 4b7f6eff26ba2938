#pragma once

#include "unit/hosted_plugin.hpp"

#include <algorithm>
#include <cmath>

namespace tapline::harness {

/// Whether two values agree as closely as a plugin can keep them, which is as a float or as a share of the
/// range.
inline bool is_same_parameter_value(const Field& field, double a, double b) {
    const double span = field.range.maximum - field.range.minimum;
    return std::abs(a - b) <= 1e-5 * std::max({std::abs(a), std::abs(b), std::isfinite(span) ? span : 0});
}

/// Whether the plugin shows two values as the same text, or nothing if it has no text. A value may have been
/// rounded to six digits, and so have crossed into the next text.
inline std::optional<bool> is_shown_alike(HostedPlugin& plugin, ParameterId id, const Field& field, double a,
                                          double b) {
    const auto texts_around = [&](double value) {
        std::vector<std::optional<std::string>> texts;
        for (const double factor : {1.0, 1 - 1e-5, 1 + 1e-5}) {
            texts.push_back(
                plugin.text_of(id, std::clamp(value * factor, field.range.minimum, field.range.maximum)));
        }
        return texts;
    };
    const auto of_a = texts_around(a);
    if (!of_a.front()) {
        return std::nullopt;
    }
    return std::ranges::find_first_of(of_a, texts_around(b)) != of_a.end();
}

} // namespace tapline::harness
