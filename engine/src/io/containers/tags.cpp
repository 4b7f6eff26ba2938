#include "io/containers/tags.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace tapline {
namespace {

constexpr std::uint64_t id3v1_size = 128;
constexpr std::uint64_t id3v1_extension_size = 227;
constexpr std::uint64_t id3v2_header_size = 10;
constexpr std::uint64_t ape_footer_size = 32;

/// Returns the size of a whole ID3v2 tag, given the offset of its header or its footer.
std::uint64_t id3v2_size(const FileBytes& file, std::uint64_t at) {
    std::uint64_t size = 0;
    for (const char byte : file.text(at + 6, 4)) {
        size = (size << 7U) | (static_cast<unsigned char>(byte) & 0x7FU);
    }
    const bool has_footer = (file.number(at + 5, 1) & 0x10U) != 0;
    return size + (id3v2_header_size * (has_footer ? 2 : 1));
}

/// Samples may spell "TAG" by chance, so the title, the artist and the album after it must look like text.
bool is_id3v1(const FileBytes& file, std::uint64_t at) {
    return file.has(at, "TAG") && std::ranges::none_of(file.text(at + 3, 90), [](unsigned char letter) {
               return letter != 0 && letter < ' ';
           });
}

/// Returns the size of the tag that ends at `end`, or 0 if there is none.
std::uint64_t size_of_tag_before(const FileBytes& file, std::uint64_t end) {
    const auto ends_with = [&](std::uint64_t back, std::string_view mark) {
        return end >= back && file.has(end - back, mark);
    };
    if (ends_with(ape_footer_size, "APETAGEX")) {
        const bool has_header = file.number(end - 9, 1) >= 0x80;
        return file.number(end - 20, 4, std::endian::little) + (has_header ? ape_footer_size : 0);
    }
    if (ends_with(id3v2_header_size, "3DI\x04")) {
        return id3v2_size(file, end - id3v2_header_size);
    }
    if (end >= 15 && ends_with(9, "LYRICS200")) {
        const std::string digits = file.text(end - 15, 6);
        std::uint64_t size = 0;
        std::from_chars(digits.data(), digits.data() + digits.size(), size);
        return size + 15;
    }
    if (end >= id3v1_size && is_id3v1(file, end - id3v1_size)) {
        return id3v1_size + (ends_with(id3v1_size + id3v1_extension_size, "TAG+") ? id3v1_extension_size : 0);
    }
    return 0;
}

/// Returns the size of the last tag with any zeros after it, or 0 if there is none.
std::uint64_t size_of_last_tag(const FileBytes& file) {
    if (const std::uint64_t size = size_of_tag_before(file, file.size()); size > 0) {
        return size;
    }
    // A tag ends in up to 125 zeros of its own. Only the end of the file is searched, since long silence
    // would otherwise be read whole.
    const FileBytes tail = file.part(file.size() - std::min<std::uint64_t>(file.size(), 1U << 20U));
    const std::uint64_t zeros = tail.size() - tail.end_before_zeros();
    for (std::uint64_t own = 0; own < std::min(zeros, id3v1_size); ++own) {
        if (const std::uint64_t size = size_of_tag_before(file, file.size() - zeros + own); size > 0) {
            return size + zeros - own;
        }
    }
    return 0;
}

} // namespace

FileBytes without_tags(FileBytes file) {
    while (file.has(0, "ID3")) {
        file = file.part(id3v2_size(file, 0));
    }
    for (std::uint64_t size = 0; (size = size_of_last_tag(file)) > 0 && size <= file.size();) {
        file = file.part(0, file.size() - size);
    }
    return file;
}

bool is_tag(const FileBytes& file, std::uint64_t at) {
    return std::ranges::any_of(std::array{"ID3", "TAG", "APETAGEX", "LYRICSBEGIN"},
                               [&](const char* mark) { return file.has(at, mark); });
}

} // namespace tapline
