#pragma once

#include "diagnosis/verifying.hpp"
#include "text/detail_description.hpp"

#include <tapline/harness/failure.hpp>

#include <array>
#include <functional>
#include <initializer_list>
#include <set>

namespace tapline::harness {

/// One value of `Cause::kind`. Each is defined in `causes/`, and listed in `cause_kinds.hpp`.
struct CauseKind {
    const char* name;
    /// One or more sentences, without the last full stop.
    const char* help;
    /// Those that a cause may lack come last.
    std::initializer_list<DetailDescription> figures;
    /// For a cause that the fitted model can hold: returns each instance of it in an explanation.
    std::vector<Cause> (*read_from)(const Survey&, const Explanation&) = nullptr;
    /// How much each instance counts against an explanation. The cheapest explanation wins.
    double cost = 1;

    /// Each instance of this kind in the explanation.
    std::vector<Cause> causes_in(const Survey& survey, const Explanation& explanation) const;

    /// A cause of this kind, with values for the first of its `figures` in order.
    template <typename... Numbers>
    Cause cause(std::string words, Numbers... values) const {
        Cause made{.kind = name, .words = std::move(words)};
        for (const double value : std::array<double, sizeof...(values)>{static_cast<double>(values)...}) {
            made.figures.emplace_back(figures.begin()[made.figures.size()].name, value);
        }
        return made;
    }
};

/// The figure that `in_channels` adds.
inline constexpr DetailDescription channel_figure{"channel", DetailType::integer,
                                                  "The channel, if only one of several is affected"};

/// Adds which channels are affected, unless they are `all` of them.
Cause in_channels(Cause cause, const std::set<std::size_t>& channels, std::size_t all);

/// Makes one cause for each group of channels whose values agree within `slack` and that `share` of them. A
/// channel whose value is 0 is unaffected, and one without a value is not counted at all.
std::vector<Cause> causes_by_channel(const std::vector<std::optional<double>>& values, double slack,
                                     const std::function<Cause(double)>& make, double share = 0.002);

/// Rounds to a multiple of `step`, which is a power of ten below 1.
double to_step(double value, double step);
/// Rounds to four significant digits, but keeps at least three decimals.
double to_four_digits(double value);
/// Rounded to a tenth, and finite even if there is no error.
double largest_error_in_decibels(const Survey& survey);

} // namespace tapline::harness
