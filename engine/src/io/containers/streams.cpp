// Streams that are only frames of a stated size. Their decoders fill in a last frame that is cut short, and
// take padding for damage.

#include "io/containers/container.hpp"

#include <array>

namespace tapline {
namespace {

/// Checks that the last frame is whole, and drops any padding. `size_at` returns 0 where no frame begins.
Container walk_frames(const FileBytes& file, std::uint64_t (*size_at)(const FileBytes&, std::uint64_t)) {
    std::uint64_t at = 0;
    while (const std::uint64_t size = size_at(file, at)) {
        require_whole(file.holds(at, size));
        at += size;
    }
    // Anything else after the frames is for FFmpeg to judge.
    const bool is_padded = file.part(at).end_before_zeros() == 0;
    return {.bytes = is_padded ? file.part(0, at) : file, .reader = Container::Reader::libav};
}

std::uint64_t ac3_frame_size(const FileBytes& file, std::uint64_t at) {
    constexpr std::array<std::uint64_t, 32> kilobits{32,  40,  48,  56,  64,  80,  96,  112, 128, 160,
                                                     192, 224, 256, 320, 384, 448, 512, 576, 640};
    if (!file.has(at, "\x0B\x77")) {
        return 0;
    }
    // E-AC-3 has a later version number, and counts its words of 16 bits outright.
    if (file.number(at + 5, 1) >> 3U > 10) {
        return 2 * ((file.number(at + 2, 2) & 0x7FFU) + 1);
    }
    const std::uint64_t codes = file.number(at + 4, 1);
    const std::uint64_t rate = kilobits[(codes & 0x3FU) / 2];
    // These are a frame's 16-bit words at 48, 44.1 and 32 kHz.
    const std::array<std::uint64_t, 4> words{2 * rate, (rate * 320 / 147) + (codes % 2), 3 * rate};
    return 2 * words[codes >> 6U];
}

std::uint64_t transport_packet_size(const FileBytes& file, std::uint64_t at) {
    return file.has(at, "G") ? 188 : 0;
}

} // namespace

std::optional<Container> inspect_stream(const FileBytes& file) {
    if (ac3_frame_size(file, 0) > 0) {
        return walk_frames(file, ac3_frame_size);
    }
    if (file.has(0, "G") && file.has(188, "G") && file.has(376, "G")) {
        return walk_frames(file, transport_packet_size);
    }
    return std::nullopt;
}

} // namespace tapline
