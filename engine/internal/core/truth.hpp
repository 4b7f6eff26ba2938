#pragma once

#include <tapline/core/wording.hpp>

#include <optional>
#include <string_view>

namespace tapline {

/// Reads true or false, yes or no, on or off, in any letter case. Returns nothing for any other word.
inline std::optional<bool> truth_of(std::string_view text) {
    const std::string word = lowercase(text);
    if (word == "true" || word == "yes" || word == "on") {
        return true;
    }
    return word == "false" || word == "no" || word == "off" ? std::optional{false} : std::nullopt;
}

} // namespace tapline
