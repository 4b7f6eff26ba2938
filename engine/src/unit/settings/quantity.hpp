#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tapline {

/// A decimal number and its unit, kept exact: `digits` x 10^`exponent`.
struct Quantity {
    bool negative = false;
    /// The digits have no leading or trailing zeros, so there are none for zero.
    std::string digits;
    int exponent = 0;
    /// The unit in lower case, with a micro sign spelt `u`. It is empty for a bare number.
    std::string unit;

    /// Reads `-6 dB`, `1e3`, `.5s` and the like, whatever the locale.
    static std::optional<Quantity> parse(std::string_view text);

    /// The number times 10^`shift`, rounded once.
    double to_double(int shift = 0) const;
    /// The number times 10^`shift`, if that is whole and fits.
    std::optional<std::int64_t> to_integer(int shift = 0) const;
};

} // namespace tapline
