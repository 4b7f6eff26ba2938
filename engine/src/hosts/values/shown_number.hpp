#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tapline {

/// A number with its unit, as a plugin shows it or a user writes it.
struct ShownNumber {
    double amount = 0;
    /// The unit in lower case, or empty.
    std::string unit;
    /// Half of the last digit's worth, which is how far the number may have been rounded.
    double rounding = 0;

    /// Returns nothing unless the text begins with a number. `usual_unit` applies if the text has none.
    static std::optional<ShownNumber> parse(std::string_view text, std::string_view usual_unit = {});

    /// The same quantity in another unit, such as Hz for kHz. Returns nothing if they measure different
    /// things.
    std::optional<ShownNumber> in(std::string_view other_unit) const;
    /// The same quantity without a prefix to its unit.
    ShownNumber in_base_unit() const;
};

} // namespace tapline
