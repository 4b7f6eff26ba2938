#include "diagnosis/cause_kind.hpp"

#include "analysis/levels.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {

std::vector<Cause> CauseKind::causes_in(const Survey& survey, const Explanation& explanation) const {
    std::vector<Cause> causes = read_from == nullptr ? std::vector<Cause>{} : read_from(survey, explanation);
    std::ranges::copy_if(explanation.estimated, std::back_inserter(causes),
                         [&](const Cause& cause) { return cause.kind == name; });
    return causes;
}

Cause in_channels(Cause cause, const std::set<std::size_t>& channels, std::size_t all) {
    if (channels.size() < all) {
        cause.words +=
            fmt::format(" in channel{} {}", channels.size() == 1 ? "" : "s", fmt::join(channels, ", "));
        if (channels.size() == 1) {
            cause.figures.emplace_back(channel_figure.name, *channels.begin());
        }
    }
    return cause;
}

std::vector<Cause> causes_by_channel(const std::vector<std::optional<double>>& values, double slack,
                                     const std::function<Cause(double)>& make, double share) {
    std::vector<std::pair<double, std::set<std::size_t>>> groups;
    for (std::size_t channel = 0; channel < values.size(); ++channel) {
        if (const double value = values[channel].value_or(0); value != 0) {
            const auto group = std::ranges::find_if(groups, [&](const auto& other) {
                return std::abs(other.first - value) <= slack + (std::abs(value) * share);
            });
            (group == groups.end() ? groups.emplace_back(value, std::set<std::size_t>{}) : *group)
                .second.insert(channel);
        }
    }
    const auto counted_channels = static_cast<std::size_t>(
        std::ranges::count_if(values, [](const auto& value) { return value.has_value(); }));
    std::vector<Cause> causes;
    causes.reserve(groups.size());
    for (const auto& [value, channels] : groups) {
        causes.push_back(in_channels(make(value), channels, counted_channels));
    }
    return causes;
}

double to_step(double value, double step) {
    return std::round(value * std::round(1 / step)) / std::round(1 / step);
}

double to_four_digits(double value) {
    return value == 0
               ? 0
               : to_step(value, std::min(0.001, std::pow(10, std::floor(std::log10(std::abs(value))) - 3)));
}

double largest_error_in_decibels(const Survey& survey) {
    return to_step(decibels(std::max(survey.largest_error, 1e-45)), 0.1);
}

} // namespace tapline::harness
