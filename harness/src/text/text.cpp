#include "text/text.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <fstream>

namespace tapline::harness {
namespace {

/// The length of the printable character at the start, or 0.
std::size_t printable_length(std::string_view text) {
    const auto [code, length] = first_character(text);
    return code < ' ' || (code >= 0x7F && code < 0xA0) || code == 0xFFFE || code == 0xFFFF ? 0 : length;
}

} // namespace

Character first_character(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    const auto length = static_cast<std::size_t>(std::countl_one(lead));
    if (length == 0) {
        return {.code = lead, .length = 1};
    }
    if (length == 1 || length > std::min<std::size_t>(4, text.size())) {
        return {};
    }
    char32_t code = lead & (0x7FU >> length);
    for (const char next : text.substr(1, length - 1)) {
        if (std::countl_one(static_cast<unsigned char>(next)) != 1) {
            return {};
        }
        code = (code << 6U) | (static_cast<unsigned char>(next) & 0x3FU);
    }
    constexpr std::array<char32_t, 5> lowest{0, 0, 0x80, 0x800, 0x10000};
    const bool is_sound = code >= lowest.at(length) && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
    return is_sound ? Character{.code = code, .length = length} : Character{};
}

std::string in_utf8(char32_t code) {
    std::string bytes;
    // Each further byte carries six bits, and leaves one bit less in the first byte.
    unsigned marks = 0;
    for (unsigned room = 0x80; code >= room; room = 0x40U >> bytes.size()) {
        bytes.insert(0, 1, static_cast<char>(0x80U | (code & 0x3FU)));
        code >>= 6U;
        marks = 0xFF80U >> bytes.size();
    }
    return static_cast<char>(marks | code) + bytes;
}

std::string printable(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const std::size_t length = printable_length(text);
        if (length == 0) {
            result += fmt::format("\\x{:02X}", static_cast<unsigned char>(text.front()));
        }
        result += text.substr(0, length);
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return result;
}

std::string in_quotes(std::string_view text) {
    std::string result = "\"";
    for (const char letter : printable(text)) {
        if (letter == '"' || letter == '\\') {
            result += '\\';
        }
        result += letter;
    }
    return result + '"';
}

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view blank = " \t\r\n";
    text.remove_prefix(std::min(text.size(), text.find_first_not_of(blank)));
    return text.substr(0, text.find_last_not_of(blank) + 1);
}

std::string_view environment(const char* name) {
    const char* value = std::getenv(name); // NOLINT(concurrency-mt-unsafe): nothing sets a variable.
    return value == nullptr ? "" : value;
}

std::filesystem::path whole_path(const std::filesystem::path& path) {
    const std::filesystem::path whole = std::filesystem::absolute(path).lexically_normal();
    return whole.has_filename() ? whole : whole.parent_path();
}

std::string short_path(const std::filesystem::path& path) {
    const std::filesystem::path inside = path.lexically_relative(std::filesystem::current_path());
    return (inside.empty() || *inside.begin() == ".." ? path : inside).string();
}

void write_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write) {
    std::error_code ignored;
    std::filesystem::create_directories(path.parent_path(), ignored);
    std::ofstream file(path, std::ios::binary);
    if (file) {
        write(file);
        file.close();
    }
    if (!file) {
        throw Error(ErrorCode::file_unwritable, fmt::format("cannot write '{}': {}", short_path(path),
                                                            std::generic_category().message(errno)));
    }
}

std::string explain(const std::exception& error) {
    if (const auto* file = dynamic_cast<const std::filesystem::filesystem_error*>(&error)) {
        return fmt::format("cannot use '{}': {}", short_path(file->path1()), file->code().message());
    }
    return dynamic_cast<const std::bad_alloc*>(&error) != nullptr
               ? "out of memory; use smaller buffers, blocks or delays, or fewer jobs"
               : error.what();
}

} // namespace tapline::harness
