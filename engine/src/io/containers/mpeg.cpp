// MP3, and layers I and II of MPEG audio: frames one after another, with no framing around them.

#include "io/containers/container.hpp"
#include "io/containers/tags.hpp"

#include <algorithm>
#include <array>

namespace tapline {
namespace {

/// The four bytes before a frame.
struct MpegHeader {
    std::uint64_t bits = 0;

    MpegHeader(const FileBytes& file, std::uint64_t at) : bits(file.number(at, 4)) {}

    std::uint64_t layer() const { return 4 - ((bits >> 17U) & 3U); }
    bool is_free() const { return (bits & 0xF000U) == 0; }
    std::uint64_t padding() const { return ((bits >> 9U) & 1U) * (layer() == 1 ? 4 : 1); }
    /// Returns a number that differs if the version, the layer, the rate or being mono does.
    std::uint64_t format() const { return (bits & 0x1E'0C00U) | ((bits & 0xC0U) == 0xC0U ? 1 : 0); }

    /// Returns the frame's size in bytes, or 0 if this is no header. A header with a free bit rate states no
    /// size, so `free_size` gives it, without the padding.
    std::uint64_t frame_size(std::uint64_t free_size = 0) const {
        // The kilobits a second of layers I, II and III in MPEG 1, and then of I and the other two in MPEG 2.
        constexpr std::array<std::array<std::uint64_t, 16>, 5> kilobits{
            {{0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
             {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
             {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
             {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
             {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}}};
        constexpr std::array<std::uint64_t, 4> rates{44100, 48000, 32000};
        // The rate is halved this many times for MPEG 2.5, a reserved version, MPEG 2 and MPEG 1.
        constexpr std::array<std::uint64_t, 4> rate_shifts{2, 63, 1, 0};
        const std::uint64_t version = (bits >> 19U) & 3U;
        const std::uint64_t rate = rates[(bits >> 10U) & 3U] >> rate_shifts[version];
        if (bits >> 21U != 0x7FF || layer() == 4 || rate == 0) {
            return 0;
        }
        const std::uint64_t table = version == 3 ? layer() - 1 : 2 + std::min<std::uint64_t>(layer(), 2);
        const std::uint64_t bit_rate = 1000 * kilobits[table][(bits >> 12U) & 15U];
        const std::uint64_t size = layer() == 1 ? 4 * (12 * bit_rate / rate)
                                                : (layer() == 3 && version != 3 ? 72 : 144) * bit_rate / rate;
        const std::uint64_t unpadded = is_free() ? free_size : size;
        return unpadded == 0 ? 0 : unpadded + padding();
    }
};

/// At a free bit rate, only the distance between the headers shows a frame's size. Returns 0 at any other bit
/// rate.
std::uint64_t free_frame_size(const FileBytes& file) {
    constexpr std::uint64_t smallest = 24;
    constexpr std::uint64_t largest = 5760;
    const MpegHeader first(file, 0);
    const auto is_alike = [&](std::uint64_t at) {
        const MpegHeader header(file, at);
        return header.is_free() && header.frame_size(smallest) > 0 && header.format() == first.format();
    };
    if (!is_alike(0)) {
        return 0;
    }
    for (std::uint64_t size = smallest; size <= largest; ++size) {
        if (const std::uint64_t second = first.frame_size(size);
            is_alike(second) && is_alike(second + MpegHeader(file, second).frame_size(size))) {
            return size;
        }
    }
    return 0;
}

/// Returns the next offset at which three frames follow one another, or else the file's size.
std::uint64_t next_frames(const FileBytes& file, std::uint64_t at) {
    for (at = file.find("\xFF", at); at < file.size(); at = file.find("\xFF", at + 1)) {
        int found = 0;
        for (std::uint64_t next = at; found < 3 && MpegHeader(file, next).frame_size() > 0; ++found) {
            next += MpegHeader(file, next).frame_size();
        }
        if (found == 3) {
            break;
        }
    }
    return at;
}

/// The Xing, Info or VBRI tag that an encoder may put in a first, silent frame.
struct FrameCountTag {
    /// The frames in the file. Some encoders count the frame that holds the tag, and some do not.
    std::uint64_t frames = 0;
    /// Whether the encoder is known not to count it, as LAME and FFmpeg are.
    bool leaves_itself_out = false;
    /// Whether it is a Xing or an Info tag, the only kinds that libsndfile reads.
    bool is_xing = false;
};

std::optional<FrameCountTag> frame_count_tag(const FileBytes& file) {
    const std::string first = file.text(0, 48);
    if (const std::size_t tag = std::min(first.find("Xing"), first.find("Info")); tag != std::string::npos) {
        const std::string encoder = file.text(tag + 120, 4);
        return file.number(tag + 4, 4) % 2 == 0
                   ? std::nullopt
                   : std::optional{
                         FrameCountTag{.frames = file.number(tag + 8, 4),
                                       .leaves_itself_out = encoder == "LAME" || encoder.starts_with("Lav"),
                                       .is_xing = true}};
    }
    return file.has(36, "VBRI") ? std::optional{FrameCountTag{.frames = file.number(50, 4)}} : std::nullopt;
}

} // namespace

std::optional<Container> inspect_mpeg(const FileBytes& whole, bool may_end_inside_a_frame) {
    // Taggers leave zeros between their tag and the audio.
    const FileBytes file =
        whole.part(std::min<std::size_t>(whole.text(0, 8192).find_first_not_of('\0'), 8192));
    const MpegHeader first(file, 0);
    const std::uint64_t free_size = free_frame_size(file);
    if (first.frame_size(free_size) == 0) {
        return std::nullopt;
    }
    std::uint64_t frames = 0;
    std::vector<FileBytes> parts;
    std::uint64_t start = 0;
    std::uint64_t end = 0;
    for (std::uint64_t at = 0; at < file.size();) {
        const MpegHeader header(file, at);
        if (const std::uint64_t size = header.frame_size(free_size); size == 0) {
            const std::uint64_t next = next_frames(file, at);
            // What lies after the last frame is harmless. A tag between frames is where two files were
            // joined.
            require_intact_audio(next == file.size() || is_tag(file, at));
            require_whole(may_end_inside_a_frame || file.holds(at, 4) || !file.has(at, "\xFF"));
            if (next < file.size()) {
                parts.push_back(file.part(start, end - start));
                start = next;
            }
            at = next;
        } else if (file.holds(at, size)) {
            require_one_format(header.format() == first.format());
            ++frames;
            end = at += size;
        } else {
            require_whole(may_end_inside_a_frame);
            break;
        }
    }
    const std::optional<FrameCountTag> tag = frame_count_tag(file);
    require_whole(!tag || frames >= tag->frames + (tag->leaves_itself_out ? 1 : 0));
    if (!parts.empty()) {
        parts.push_back(file.part(start, end - start));
        return Container{
            .bytes = FileBytes::joined(parts),
            .reader = Container::Reader::libav,
            .warnings = {
                "it is several files joined, and keeps the encoder's delay and padding between them"}};
    }
    // libsndfile stops where the tag says, and without one where it guesses that the file ends.
    const bool is_counted = tag && tag->is_xing && frames <= tag->frames + 1;
    const bool suits_libsndfile = is_counted || first.layer() != 3 || first.is_free();
    return Container{.bytes = file.part(0, end),
                     .reader = suits_libsndfile ? Container::Reader::libsndfile : Container::Reader::libav};
}

} // namespace tapline
