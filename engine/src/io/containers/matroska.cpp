// Matroska and WebM. FFmpeg passes over damage in one, and ends one that is cut short as if it were whole.

#include "io/containers/container.hpp"

namespace tapline {
namespace {

/// The first byte's leading zeros say how many more bytes a number has.
std::size_t length_of_number(const FileBytes& file, std::uint64_t at) {
    return 1 + static_cast<std::size_t>(std::countl_zero(static_cast<std::uint8_t>(file.number(at, 1))));
}

} // namespace

/// Steps into the segment and its clusters, and over every other element.
Container inspect_matroska(const FileBytes& file) {
    constexpr std::uint64_t segment_id = 0x1853'8067;
    constexpr std::uint64_t cluster_id = 0x1F43'B675;
    std::uint64_t at = 0;
    // A live recording states no size for its segment or its clusters.
    std::uint64_t segment_end = UINT64_MAX;
    // No element's id has over four bytes, so padding ends the walk.
    while (at < segment_end && length_of_number(file, at) <= 4) {
        const std::uint64_t id = file.number(at, length_of_number(file, at));
        at += length_of_number(file, at);
        const std::size_t length = length_of_number(file, at);
        require_whole(length <= 8 && file.holds(at, length));
        const std::uint64_t all_ones = (std::uint64_t{1} << (7 * length)) - 1;
        const std::uint64_t size = file.number(at, length) & all_ones;
        at += length;
        if (size != all_ones) {
            require_whole(file.holds(at, size));
            segment_end = id == segment_id ? at + size : segment_end;
            at += id == segment_id || id == cluster_id ? 0 : size;
        }
    }
    require_one_stream(!file.has(at, file.text(0, 4)));
    require_intact_audio(segment_end == UINT64_MAX ? file.find("\x1F\x43\xB6\x75", at) == file.size()
                                                   : at == segment_end);
    return {.bytes = file.part(0, at), .reader = Container::Reader::libav};
}

} // namespace tapline
