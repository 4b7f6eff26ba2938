#include "io/containers/container.hpp"

#include <array>

namespace tapline {
namespace {

constexpr std::size_t ogg_header_size = 27;

/// Computes a page's CRC, with zeros in place of the stored one.
std::uint32_t checksum_of(std::string page) {
    static constexpr auto table = [] {
        std::array<std::uint32_t, 256> remainders{};
        for (std::uint32_t byte = 0; byte < remainders.size(); ++byte) {
            remainders[byte] = byte << 24U;
            for (int bit = 0; bit < 8; ++bit) {
                remainders[byte] = (remainders[byte] << 1U) ^ ((remainders[byte] >> 31U) * 0x04C1'1DB7U);
            }
        }
        return remainders;
    }();
    std::uint32_t sum = 0;
    for (const char byte : page.replace(22, 4, 4, '\0')) {
        sum = (sum << 8U) ^ table[(sum >> 24U) ^ static_cast<unsigned char>(byte)];
    }
    return sum;
}

Speakers speakers_in_first_packet(const FileBytes& packet) {
    constexpr std::array<std::string_view, 9> vorbis_orders{"",
                                                            "C",
                                                            "L R",
                                                            "L C R",
                                                            "L R BL BR",
                                                            "L C R BL BR",
                                                            "L C R BL BR LFE",
                                                            "L C R SL SR BC LFE",
                                                            "L C R SL SR BL BR LFE"};
    const bool is_opus = packet.has(0, "OpusHead");
    const std::uint64_t channels = packet.number(is_opus ? 9 : 11, 1);
    // Opus names the order by its mapping family. Those past 1 are for ambisonics, or for no speakers.
    if (is_opus && packet.number(18, 1) > 1) {
        Speakers none(channels, Speaker::unknown);
        return none;
    }
    const bool is_ordered = (is_opus || packet.has(0, "\x01vorbis")) && channels < vorbis_orders.size();
    return is_ordered ? speakers_named(vorbis_orders[channels]) : Speakers{};
}

} // namespace

Container inspect_ogg(const FileBytes& file) {
    constexpr std::uint64_t first_page = 2;
    constexpr std::uint64_t last_page = 4;
    std::size_t streams = 0;
    std::size_t pages = 0;
    std::uint64_t flags = 0;
    std::uint64_t at = 0;
    for (; file.has(at, "OggS"); ++pages) {
        flags = file.number(at + 5, 1);
        streams += (flags & first_page) != 0 ? 1 : 0;
        // Multiplexed streams all begin in the first pages, so a later first page starts a file that was
        // joined on.
        require_one_stream((flags & first_page) == 0 || streams == pages + 1);
        const std::string segments = file.text(at + ogg_header_size, file.number(at + 26, 1));
        std::size_t size = ogg_header_size + segments.size();
        for (const char segment : segments) {
            size += static_cast<unsigned char>(segment);
        }
        require_whole(file.holds(at, size));
        // A decoder passes over a damaged page, and over the gap where one is missing.
        require_intact_audio(checksum_of(file.text(at, size)) ==
                             file.number(at + 22, 4, std::endian::little));
        require_intact_audio(streams != 1 || file.number(at + 18, 4, std::endian::little) ==
                                                 file.number(18, 4, std::endian::little) + pages);
        at += size;
    }
    require_whole((flags & last_page) != 0);
    require_one_stream(file.find("OggS", at) == file.size());
    return {.bytes = file.part(0, at),
            .reader = streams > 1 ? Container::Reader::libav : Container::Reader::libsndfile,
            .speakers = speakers_in_first_packet(file.part(ogg_header_size + file.number(26, 1)))};
}

} // namespace tapline
