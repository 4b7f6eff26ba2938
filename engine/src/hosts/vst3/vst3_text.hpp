#pragma once

#include "hosts/vst3/vst3_interfaces.hpp"

#include <vector>

namespace tapline::vst3 {

std::string to_utf8(const v3_str_128& text);
/// The result ends in a zero, and is no shorter than a `v3_str_128`, all of which a plugin may read.
std::vector<std::int16_t> to_utf16(const std::string& text);
/// Spells the id as 32 hexadecimal digits.
std::string to_text(const ClassId& id);

} // namespace tapline::vst3
