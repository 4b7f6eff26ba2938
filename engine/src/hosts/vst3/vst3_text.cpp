#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/vst3_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>

namespace tapline::vst3 {

std::string to_utf8(const v3_str_128& text) {
    std::string bytes;
    const auto unit = [&](std::size_t index) {
        return index < std::size(text) ? static_cast<std::uint16_t>(text[index]) : 0U;
    };
    for (std::size_t index = 0; unit(index) != 0; ++index) {
        std::uint32_t code = unit(index);
        if (code >> 10U == 0x36 && unit(index + 1) >> 10U == 0x37) {
            code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(++index) & 0x3FFU);
        }
        const auto more = static_cast<unsigned>(std::ranges::count_if(
            std::array{0x80U, 0x800U, 0x10000U}, [&](unsigned least) { return code >= least; }));
        bytes += static_cast<char>((more == 0 ? 0 : 0xFF80U >> more) | (code >> (6 * more)));
        for (unsigned left = more; left-- > 0;) {
            bytes += static_cast<char>(0x80U | ((code >> (6 * left)) & 0x3FU));
        }
    }
    return bytes;
}

std::vector<std::int16_t> to_utf16(const std::string& text) {
    std::vector<std::int16_t> units;
    for (std::size_t index = 0; index < text.size();) {
        const auto lead = static_cast<std::uint8_t>(text[index++]);
        const auto length = static_cast<unsigned>(std::countl_one(lead));
        std::uint32_t code = lead & (0x7FU >> length);
        for (unsigned read = 1; read < length && index < text.size(); ++read) {
            code = (code << 6U) | (static_cast<std::uint8_t>(text[index++]) & 0x3FU);
        }
        if (code >= 0x10000) {
            units.push_back(static_cast<std::int16_t>(0xD800 + ((code - 0x10000) >> 10U)));
            code = 0xDC00 + (code & 0x3FFU);
        }
        units.push_back(static_cast<std::int16_t>(code));
    }
    units.resize(std::max(units.size() + 1, std::extent_v<v3_str_128>));
    return units;
}

std::string to_text(const ClassId& id) {
    return fmt::format("{:02X}", fmt::join(id, ""));
}

} // namespace tapline::vst3

#endif
