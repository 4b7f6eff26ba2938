#include "io/containers/container.hpp"

#include "io/containers/tags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace tapline {
namespace {

Container inspect_au(const FileBytes& file) {
    // The list is indexed by AU's encoding: from 1 on, mu-law, integers of 1 to 4 bytes, float and double.
    constexpr std::array<std::uint64_t, 8> sample_bytes{0, 1, 1, 2, 3, 4, 4, 8};
    const std::uint64_t start = file.number(4, 4);
    const std::uint64_t size = file.number(8, 4);
    const std::uint64_t encoding = file.number(12, 4);
    if (!is_unknown_size(size)) {
        require_whole(file.holds(start, size));
    } else if (encoding < sample_bytes.size()) {
        require_whole(!ends_inside_a_frame(file.part(start), sample_bytes[encoding] * file.number(20, 4)));
    }
    return {.bytes = file};
}

/// ASF is the container of WMA. Its file properties hold the file's size, unless it was a broadcast.
Container inspect_asf(const FileBytes& file) {
    const FileBytes header = file.part(0, file.number(16, 8, std::endian::little));
    const std::uint64_t properties = header.find("\xA1\xDC\xAB\x8C\x47\xA9\xCF\x11");
    const std::uint64_t size = header.number(properties + 40, 8, std::endian::little);
    const bool is_known = size > header.size() && header.number(properties + 88, 1) % 2 == 0;
    require_whole(!is_known || size <= file.size());
    return {.bytes = is_known ? file.part(0, size) : file, .reader = Container::Reader::libav};
}

Container inspect_avi(const FileBytes& file) {
    const std::uint64_t size = file.number(4, 4, std::endian::little);
    require_whole(is_unknown_size(size) || file.holds(8, size));
    return {.bytes = file, .reader = Container::Reader::libav};
}

/// Each block of a VOC file has a byte for its type and three for its size. libsndfile would play the headers
/// of later blocks as samples, so FFmpeg reads such a file.
Container inspect_voc(const FileBytes& file) {
    constexpr std::uint64_t continuation = 2;
    const auto end_of = [&](std::uint64_t block) {
        const std::uint64_t size = file.number(block + 1, 3, std::endian::little);
        require_whole(file.holds(block + 4, size));
        return block + 4 + size;
    };
    std::uint64_t at = end_of(file.number(20, 2, std::endian::little));
    // SoX states a size that is 8 bytes too small.
    if (file.number(at, 1) != continuation || !file.holds(at, 10)) {
        return {.bytes = file};
    }
    while (file.number(at, 1) != 0) {
        at = end_of(at);
    }
    return {.bytes = file, .reader = Container::Reader::libav};
}

} // namespace

Container inspect_container(const std::filesystem::path& path) {
    const FileBytes file = without_tags(FileBytes(path));
    const std::string start = file.text(0, 28);
    const auto has = [&](std::size_t at, std::string_view mark) {
        return start.substr(at).starts_with(mark);
    };
    if (has(8, "WAVE") || (has(0, "riff") && has(24, "wave"))) {
        return inspect_wav(file);
    }
    struct Kind {
        std::size_t at;
        std::string_view mark;
        Container (*inspect)(const FileBytes&);
    };
    for (const Kind& kind : {Kind{8, "AIF", inspect_aiff},
                             {8, "AVI ", inspect_avi},
                             {0, ".snd", inspect_au},
                             {0, "Creative Voice File", inspect_voc},
                             {0, "fLaC", inspect_flac},
                             {0, "OggS", inspect_ogg},
                             {0, "caff", inspect_caf},
                             {4, "ftyp", inspect_mp4},
                             {0, "\x1A\x45\xDF\xA3", inspect_matroska},
                             {0, "\x30\x26\xB2\x75", inspect_asf}}) {
        if (has(kind.at, kind.mark)) {
            return kind.inspect(file);
        }
    }
    if (std::optional<Container> stream = inspect_stream(file)) {
        return std::move(*stream);
    }
    return inspect_mpeg(file).value_or(Container{.bytes = file});
}

bool is_unknown_size(std::uint64_t size) {
    return (size >= 0x7EFF'0000U && size <= 0x8000'FFFFU) || (size >= 0xFFFF'0000U && size <= 0xFFFF'FFFFU) ||
           size >= std::uint64_t{1} << 62U;
}

bool ends_inside_a_frame(const FileBytes& audio, std::uint64_t frame_bytes) {
    const std::uint64_t over = frame_bytes == 0 ? 0 : audio.size() % frame_bytes;
    return over > 1 || (over == 1 && audio.size() % 2 == 1);
}

bool is_chunk_name(const FileBytes& file, std::uint64_t at) {
    return std::ranges::all_of(file.text(at, 4), [](char letter) { return letter >= ' ' && letter <= '~'; });
}

void note_fractional_rate(double stated, double played, Container& container) {
    if (stated != played) {
        container.warnings.push_back(fmt::format(
            "its rate is {:.9g} Hz, and it is played at {} Hz, since rates are whole here; resample "
            "it if the exact pitch matters",
            stated, played));
    }
}

} // namespace tapline
