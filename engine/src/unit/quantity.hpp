#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tapline {

/// A decimal number and its unit, kept exact: `digits` x 10^`exponent`.
struct Quantity {
    bool negative = false;
    /// Without leading or trailing zeros, so empty for zero.
    std::string digits;
    int exponent = 0;
    /// Lower case, with a micro sign spelt `u`. Empty for a bare number.
    std::string unit;

    /// Reads `-6 dB`, `1e3`, `.5s` and the like, whatever the locale.
    static std::optional<Quantity> parse(std::string_view text);

    /// Each times 10^`shift`. The integer is absent unless it is whole and fits.
    double to_double(int shift = 0) const;
    std::optional<std::int64_t> to_integer(int shift = 0) const;
};

} // namespace tapline
