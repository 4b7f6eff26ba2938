#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// Numbers and texts in as few bytes as they need, for what a scenario may have a million of. The bytes never
// leave the process, so nothing checks them.
namespace tapline::harness {

inline void pack_number(std::uint64_t number, std::string& bytes) {
    for (; number >= 0x80; number >>= 7U) {
        bytes += static_cast<char>(number | 0x80U);
    }
    bytes += static_cast<char>(number);
}

inline void pack_text(std::string_view text, std::string& bytes) {
    pack_number(text.size(), bytes);
    bytes += text;
}

/// This and `unpack_text` remove what they return from the front of `bytes`.
inline std::uint64_t unpack_number(std::string_view& bytes) {
    std::uint64_t number = 0;
    for (unsigned shift = 0; true; shift += 7) {
        const auto byte = static_cast<std::uint8_t>(bytes.front());
        bytes.remove_prefix(1);
        number |= std::uint64_t{byte & 0x7FU} << shift;
        if (byte < 0x80) {
            return number;
        }
    }
}

inline std::string_view unpack_text(std::string_view& bytes) {
    const std::size_t size = unpack_number(bytes);
    const std::string_view text = bytes.substr(0, size);
    bytes.remove_prefix(size);
    return text;
}

} // namespace tapline::harness
