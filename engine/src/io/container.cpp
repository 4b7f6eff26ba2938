#include "io/container.hpp"

#include <algorithm>
#include <array>
#include <fstream>

namespace tapline {
namespace {

class FileBytes {
public:
    explicit FileBytes(const std::filesystem::path& path)
        : in_(path, std::ios::binary | std::ios::ate),
          size_(in_ ? static_cast<std::uint64_t>(in_.tellg()) : 0) {}

    std::uint64_t size() const { return size_; }

    /// With zeros past the end.
    std::string text(std::uint64_t at, std::size_t count) {
        std::string bytes(count, '\0');
        in_.clear();
        in_.seekg(static_cast<std::streamoff>(std::min(at, size_)));
        in_.read(bytes.data(), std::ssize(bytes));
        return bytes;
    }

    bool has(std::uint64_t at, std::string_view mark) { return text(at, mark.size()) == mark; }

    std::uint64_t number(std::uint64_t at, std::size_t count, std::endian order = std::endian::big) {
        std::string bytes = text(at, count);
        if (order == std::endian::little) {
            std::ranges::reverse(bytes);
        }
        std::uint64_t value = 0;
        for (const char byte : bytes) {
            value = (value << 8U) | static_cast<unsigned char>(byte);
        }
        return value;
    }

    bool holds(std::uint64_t at, std::uint64_t count) const { return at <= size_ && count <= size_ - at; }

private:
    std::ifstream in_;
    std::uint64_t size_;
};

/// A program that writes to a pipe cannot know the size, and puts down 2 or 4 GB.
bool is_unknown_size(std::uint64_t size) {
    return size >= 0x7F00'0000U;
}

/// For audio that goes on to the end of the file, which may be padded to an even size.
bool ends_inside_a_frame(const FileBytes& file, std::uint64_t start, std::uint64_t frame_bytes) {
    const std::uint64_t over =
        frame_bytes == 0 || start > file.size() ? 0 : (file.size() - start) % frame_bytes;
    return over > 1 || (over == 1 && (file.size() - start) % 2 == 1);
}

Container inspect_aiff(FileBytes& file) {
    std::uint64_t frame_bytes = 0;
    for (std::uint64_t at = 12; file.holds(at, 8);
         at += 8 + file.number(at + 4, 4) + (file.number(at + 4, 4) % 2)) {
        const std::uint64_t size = file.number(at + 4, 4);
        if (file.has(at, "COMM")) {
            const std::string coding = file.has(8, "AIFC") ? file.text(at + 26, 4) : "NONE";
            const bool is_plain = coding == "NONE" || coding == "sowt" || coding.starts_with("fl");
            frame_bytes = is_plain ? file.number(at + 8, 2) * ((file.number(at + 14, 2) + 7) / 8) : 0;
        } else if (file.has(at, "SSND")) {
            return {.cut_short = (size == 0 || is_unknown_size(size)) &&
                                 ends_inside_a_frame(file, at + 16, frame_bytes)};
        }
    }
    return {};
}

Container inspect_au(FileBytes& file) {
    // By its encoding: mu-law, integers of 1 to 4 bytes, float and double.
    constexpr std::array<std::uint64_t, 8> sample_bytes{0, 1, 1, 2, 3, 4, 4, 8};
    const std::uint64_t encoding = file.number(12, 4);
    return {.cut_short =
                is_unknown_size(file.number(8, 4)) && encoding < sample_bytes.size() &&
                ends_inside_a_frame(file, file.number(4, 4), sample_bytes[encoding] * file.number(20, 4))};
}

Container inspect_wav(FileBytes& file) {
    std::uint64_t frame_bytes = 0;
    const auto size_at = [&](std::uint64_t at) { return file.number(at + 4, 4, std::endian::little); };
    for (std::uint64_t at = 12; file.holds(at, 8); at += 8 + size_at(at) + (size_at(at) % 2)) {
        if (file.has(at, "fmt ")) {
            frame_bytes = file.number(at + 20, 2, std::endian::little);
        } else if (file.has(at, "data")) {
            // A recorder that dies leaves a size of 0, with the audio after it.
            return {.cut_short =
                        !file.holds(at + 8, size_at(at)) &&
                        (!is_unknown_size(size_at(at)) || ends_inside_a_frame(file, at + 8, frame_bytes)),
                    .needs_libav =
                        size_at(at) == 0 && file.holds(at + 8, 1) && size_at(0) + 8 != file.size()};
        }
    }
    return {.cut_short = !file.holds(8, size_at(0))};
}

Container inspect_ogg(FileBytes& file) {
    constexpr std::uint64_t first_page = 2;
    constexpr std::uint64_t last_page = 4;
    Container found{.cut_short = true};
    for (std::uint64_t at = 0; file.has(at, "OggS");) {
        const std::uint64_t flags = file.number(at + 5, 1);
        const std::string segments = file.text(at + 27, file.number(at + 26, 1));
        found.several_streams |= at > 0 && (flags & first_page) != 0;
        const std::uint64_t body = at + 27 + segments.size();
        // Opus names the order by its mapping family, of which 1 is that of Vorbis.
        found.vorbis_order |= at == 0 && (file.has(body, "\x01vorbis") ||
                                          (file.has(body, "OpusHead") && file.number(body + 18, 1) == 1));
        at = body;
        for (const char segment : segments) {
            at += static_cast<unsigned char>(segment);
        }
        found.cut_short = at > file.size() || (flags & last_page) == 0;
    }
    return found;
}

Container inspect_caf(FileBytes& file) {
    Container found;
    for (std::uint64_t at = 8; file.holds(at, 1) && !found.cut_short;) {
        const std::uint64_t size = file.number(at + 4, 8);
        if (size == UINT64_MAX) {
            // The audio goes on to the end of the file.
            break;
        }
        if (file.has(at, "pakt")) {
            found.length = std::min<std::uint64_t>(file.number(at + 20, 8), SampleTime::never().frame());
            found.priming = file.number(at + 28, 4);
        }
        // libsndfile pads the last chunk with a byte.
        found.cut_short = file.holds(at, 2) && !file.holds(at + 12, size);
        at += 12 + size;
    }
    return found;
}

Container inspect_mp4(FileBytes& file) {
    for (std::uint64_t at = 0; file.holds(at, 8);) {
        const std::uint64_t size = file.number(at, 4) == 1 ? file.number(at + 8, 8) : file.number(at, 4);
        if (size < 8 || !file.holds(at, size)) {
            // A size of 0 stands for the rest of the file.
            return {.cut_short = size >= 8 && !file.has(at, "TAG")};
        }
        at += size;
    }
    return {};
}

/// In bytes; 0 if this is no header of a layer III frame.
std::uint64_t mp3_frame_size(std::uint64_t header) {
    constexpr std::array<std::uint64_t, 16> first_kilobits{0,   32,  40,  48,  56,  64,  80, 96,
                                                           112, 128, 160, 192, 224, 256, 320};
    constexpr std::array<std::uint64_t, 16> later_kilobits{0,  8,  16, 24,  32,  40,  48, 56,
                                                           64, 80, 96, 112, 128, 144, 160};
    constexpr std::array<std::uint64_t, 4> rates{44100, 48000, 32000};
    // For MPEG 2.5, a reserved version, MPEG 2 and MPEG 1.
    constexpr std::array<std::uint64_t, 4> rate_shifts{2, 63, 1, 0};
    const std::uint64_t version = (header >> 19U) & 3U;
    const std::uint64_t rate = rates[(header >> 10U) & 3U] >> rate_shifts[version];
    const std::uint64_t kilobits = (version == 3 ? first_kilobits : later_kilobits)[(header >> 12U) & 15U];
    if ((header & 0xFFE6'0000U) != 0xFFE2'0000U || rate == 0 || kilobits == 0) {
        return 0;
    }
    return ((version == 3 ? 144'000 : 72'000) * kilobits / rate) + ((header >> 9U) & 1U);
}

Container inspect_mp3(FileBytes& file) {
    std::uint64_t at = 0;
    if (file.has(0, "ID3")) {
        for (const char byte : file.text(6, 4)) {
            at = (at << 7U) | (static_cast<unsigned char>(byte) & 0x7FU);
        }
        at += 10;
    }
    if (mp3_frame_size(file.number(at, 4)) == 0) {
        return {};
    }
    // An encoder may count the frames that follow in a first, silent one.
    const std::string first = file.text(at, 48);
    const std::size_t tag = std::min(first.find("Xing"), first.find("Info"));
    const bool counted = tag != std::string::npos && file.number(at + tag + 4, 4) % 2 == 1;
    const std::uint64_t promised = counted ? file.number(at + tag + 8, 4) : 0;
    std::uint64_t frames = 0;
    for (std::uint64_t size = 0; (size = mp3_frame_size(file.number(at, 4))) > 0; at += size) {
        ++frames;
    }
    // Some encoders count that first frame and some do not. Files that were joined have more.
    return {.cut_short = at > file.size() || (frames < promised && !file.holds(at, 4)),
            .needs_libav = !counted || frames > promised + 1};
}

} // namespace

Container inspect_container(const std::filesystem::path& path) {
    FileBytes file(path);
    if (file.has(0, "RIFF") && file.has(8, "WAVE")) {
        return inspect_wav(file);
    }
    if (file.has(0, "FORM")) {
        return inspect_aiff(file);
    }
    if (file.has(0, ".snd")) {
        return inspect_au(file);
    }
    if (file.has(0, "fLaC")) {
        return {.is_flac = true};
    }
    if (file.has(0, "OggS")) {
        return inspect_ogg(file);
    }
    if (file.has(0, "caff")) {
        return inspect_caf(file);
    }
    return file.has(4, "ftyp") ? inspect_mp4(file) : inspect_mp3(file);
}

} // namespace tapline
