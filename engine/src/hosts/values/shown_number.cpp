#include "hosts/values/shown_number.hpp"

#include "unit/settings/quantity.hpp"

#include <tapline/core/wording.hpp>

#include <algorithm>
#include <array>
#include <utility>

namespace tapline {
namespace {

/// Returns the unit without its prefix, and the power of ten that the prefix stands for.
std::pair<std::string_view, int> split_prefix(std::string_view unit) {
    struct Spelling {
        std::string_view written;
        std::string_view base;
        int power;
    };
    constexpr std::array<Spelling, 9> spellings{{{"khz", "hz", 3},
                                                 {"ms", "s", -3},
                                                 {"msec", "s", -3},
                                                 {"us", "s", -6},
                                                 {"sec", "s", 0},
                                                 {"dbfs", "db", 0},
                                                 {"samples", "frames", 0},
                                                 {"sample", "frames", 0},
                                                 {"frame", "frames", 0}}};
    const auto* found = std::ranges::find(spellings, unit, &Spelling::written);
    return found == spellings.end() ? std::pair{unit, 0} : std::pair{found->base, found->power};
}

double times_power_of_ten(double number, int power) {
    const double factor = Quantity{.digits = "1"}.to_double(std::abs(power));
    return power < 0 ? number / factor : number * factor;
}

int count_decimals(std::string_view text) {
    constexpr std::string_view digits = "0123456789";
    const std::size_t point = text.find_first_not_of(digits, text.find_first_of(".0123456789"));
    if (point == std::string_view::npos || text[point] != '.') {
        return 0;
    }
    return static_cast<int>(std::min(text.find_first_not_of(digits, point + 1), text.size()) - point - 1);
}

} // namespace

std::optional<ShownNumber> ShownNumber::parse(std::string_view text, std::string_view usual_unit) {
    const std::optional<Quantity> quantity = Quantity::parse(text);
    if (!quantity) {
        return std::nullopt;
    }
    // Reading the usual unit as part of a quantity gives it the same spelling as a written one.
    const Quantity usual = Quantity::parse("0 " + std::string{usual_unit}).value_or(Quantity{});
    return ShownNumber{.amount = quantity->to_double(),
                       .unit = quantity->unit.empty() ? usual.unit : quantity->unit,
                       .rounding =
                           times_power_of_ten(0.5, std::min(-count_decimals(text), quantity->exponent))};
}

std::optional<ShownNumber> ShownNumber::in(std::string_view other_unit) const {
    const auto [base, power] = split_prefix(unit);
    const auto [other_base, other_power] = split_prefix(other_unit);
    if (base != other_base) {
        return std::nullopt;
    }
    return ShownNumber{.amount = times_power_of_ten(amount, power - other_power),
                       .unit = std::string{other_unit},
                       .rounding = times_power_of_ten(rounding, power - other_power)};
}

ShownNumber ShownNumber::in_base_unit() const {
    return in(split_prefix(unit).first).value_or(*this);
}

} // namespace tapline
