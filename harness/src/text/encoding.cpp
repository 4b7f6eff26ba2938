#include "text/encoding.hpp"

#include "text/text.hpp"

#include <tapline/core/error.hpp>
#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <cwctype>
#include <fstream>

namespace tapline::harness {
namespace {

std::string from_utf16(std::string_view bytes, bool is_big_endian) {
    const auto unit_at = [&](std::size_t at) {
        const auto byte = [&](bool second) {
            return char32_t{static_cast<unsigned char>(bytes[second ? at + 1 : at])};
        };
        return at + 1 < bytes.size() ? (byte(!is_big_endian) << 8U) | byte(is_big_endian) : 0xD800U;
    };
    std::string text;
    for (std::size_t at = 0; at < bytes.size(); at += 2) {
        char32_t code = unit_at(at);
        if (code >> 10U == 0x36 && unit_at(at + 2) >> 10U == 0x37) {
            at += 2;
            code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit_at(at) & 0x3FFU);
        }
        text += in_utf8(code >> 11U == 0x1B ? U'\uFFFD' : code);
    }
    return text;
}

std::string from_utf32(std::string_view bytes, bool is_big_endian) {
    std::string text;
    for (; bytes.size() >= 4; bytes.remove_prefix(4)) {
        char32_t code = 0;
        for (std::size_t byte = 0; byte < 4; ++byte) {
            code = (code << 8U) | static_cast<unsigned char>(bytes[is_big_endian ? byte : 3 - byte]);
        }
        text += in_utf8(code > 0x10FFFF || code >> 11U == 0x1B ? U'\uFFFD' : code);
    }
    return text;
}

char32_t from_windows_1252(unsigned char byte) {
    constexpr std::u32string_view from_0x80 = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
    return byte < 0xA0 ? from_0x80[byte - 0x80U] : byte;
}

} // namespace

std::string decoded(std::string bytes) {
    // Without a mark, UTF-16 shows by the zero half of its first letter.
    const bool is_big_endian =
        bytes.starts_with("\xFE\xFF") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0);
    // UTF-32 shows by the zero half of its first four bytes, with a mark or without.
    const auto is_zero_at = [&](std::size_t at) {
        return bytes.size() >= 4 && bytes[at] == 0 && bytes[at + 1] == 0;
    };
    if (is_zero_at(0) != is_zero_at(2)) {
        bytes = from_utf32(bytes, is_zero_at(0));
    } else if (is_big_endian || bytes.starts_with("\xFF\xFE") ||
               (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0)) {
        bytes = from_utf16(bytes, is_big_endian);
    }
    bytes.erase(0, bytes.starts_with("\uFEFF") ? 3 : 0);
    if (std::ranges::all_of(bytes, [](char byte) { return static_cast<unsigned char>(byte) < 0x80; })) {
        return bytes;
    }
    std::string text;
    for (std::string_view rest = bytes; !rest.empty();) {
        const std::size_t length = first_character(rest).length;
        if (length == 0) {
            text += in_utf8(from_windows_1252(static_cast<unsigned char>(rest.front())));
        }
        text += rest.substr(0, length);
        rest.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return text;
}

std::string folded(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const auto [code, length] = first_character(text);
        if (length > 1) {
            static auto* const unicode = ::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
            result += in_utf8(unicode == nullptr ? code : ::towlower_l(::towupper_l(code, unicode), unicode));
        } else {
            result += text.front();
        }
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return lowercase(result);
}

std::string read_text(const std::filesystem::path& file, std::size_t most_bytes) {
    std::error_code no_size;
    const std::uintmax_t size = std::filesystem::file_size(file, no_size);
    bool is_too_long = !no_size && size > most_bytes;
    std::ifstream stream(file, std::ios::binary);
    std::string bytes;
    bytes.reserve(no_size || is_too_long ? 0 : size);
    // A pipe has no size to ask for.
    for (std::array<char, 4096> piece{}; stream && !is_too_long; is_too_long = bytes.size() > most_bytes) {
        stream.read(piece.data(), piece.size());
        bytes.append(piece.data(), static_cast<std::size_t>(stream.gcount()));
    }
    if (is_too_long) {
        throw Error(ErrorCode::file_unreadable,
                    fmt::format("'{}' is over {} MB; split it", short_path(file), most_bytes >> 20U));
    }
    if (!stream.eof()) {
        const std::string reason = std::generic_category().message(errno);
        throw Error(ErrorCode::file_unreadable,
                    fmt::format("cannot read '{}': {}; check the path", short_path(file), reason));
    }
    return decoded(std::move(bytes));
}

} // namespace tapline::harness
