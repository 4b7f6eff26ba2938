// AIFF, CAF and MP4, which share Core Audio's way to name speakers.

#include "io/containers/container.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace tapline {
namespace {

/// The speakers of each `AudioChannelLayoutTag`, from 100 on. One pair of surrounds is the back pair, as in
/// Core Audio's channel bitmap.
constexpr std::array<std::string_view, 45> tagged_layouts{"C",
                                                          "L R",
                                                          "L R",
                                                          "L R",
                                                          "",
                                                          "L R",
                                                          "L R",
                                                          "? ? ? ?",
                                                          "L R BL BR",
                                                          "L R BL BR C",
                                                          "L R BL BR C BC",
                                                          "L R BL BR C BC SL SR",
                                                          "L R BL BR TFL TFR TBL TBR",
                                                          "L R C",
                                                          "C L R",
                                                          "L R C BC",
                                                          "C L R BC",
                                                          "L R C BL BR",
                                                          "L R BL BR C",
                                                          "L C R BL BR",
                                                          "C L R BL BR",
                                                          "L R C LFE BL BR",
                                                          "L R BL BR C LFE",
                                                          "L C R BL BR LFE",
                                                          "C L R BL BR LFE",
                                                          "L R C LFE BL BR BC",
                                                          "L R C LFE BL BR LC RC",
                                                          "C LC RC L R BL BR LFE",
                                                          "L R C LFE SL SR BL BR",
                                                          "L R BL BR C LFE LC RC",
                                                          "L R C LFE BL BR ? ?",
                                                          "L R BC",
                                                          "L R BL BR",
                                                          "L R LFE",
                                                          "L R LFE BC",
                                                          "L R LFE BL BR",
                                                          "L R C LFE",
                                                          "L R C LFE BC",
                                                          "L R BL BR LFE",
                                                          "L R BL BR C BC",
                                                          "L R SL SR C BL BR",
                                                          "C L R BL BR BC",
                                                          "C L R BL BR BC LFE",
                                                          "C L R SL SR BL BR",
                                                          "C L R SL SR BL BR BC"};

/// Reads a layout that labels each channel. Labels 1 to 18 follow the bits of a WAV's mask. If the rear pair,
/// 33 and 34, is there too, the surrounds are at the sides.
Speakers described_speakers(const FileBytes& layout) {
    std::vector<std::uint64_t> labels(std::min<std::uint64_t>(layout.number(8, 4), max_channels));
    for (std::uint64_t at = 12; std::uint64_t& label : labels) {
        label = layout.number(std::exchange(at, at + 20), 4);
    }
    const bool has_rear_pair = std::ranges::count(labels, 33) > 0;
    Speakers speakers;
    for (std::uint64_t label : labels) {
        if (has_rear_pair && (label == 5 || label == 6)) {
            label += 5;
        } else if (label == 33 || label == 34) {
            label -= 28;
        }
        speakers.push_back(label >= 1 && label <= 18 ? static_cast<Speaker>(label - 1) : Speaker::unknown);
    }
    // Recorders label every channel as unknown when they know nothing, which states no layout.
    return std::ranges::count(speakers, Speaker::unknown) == std::ssize(speakers) ? Speakers{} : speakers;
}

/// AIFF's rate is a float of 80 bits.
double extended_float(const FileBytes& file, std::uint64_t at) {
    return std::ldexp(static_cast<double>(file.number(at + 2, 8)),
                      static_cast<int>(file.number(at, 2)) - 16'383 - 63);
}

/// Reads a CAF's `desc` chunk, once the audio has been found.
void read_caf_description(const FileBytes& description, const FileBytes& audio, Container& container) {
    const auto rate = std::bit_cast<double>(description.number(0, 8));
    const std::uint64_t flags = description.number(12, 4);
    const std::uint64_t channels = description.number(24, 4);
    const std::uint64_t width = description.number(16, 4) / std::max<std::uint64_t>(channels, 1);
    const std::uint64_t bits = description.number(28, 4);
    note_fractional_rate(rate, std::nearbyint(rate), container);
    if (description.has(8, "alac") && channels > 2) {
        // libsndfile leaves ALAC's channels in that codec's order.
        container.reader = Container::Reader::libav;
    } else if (description.has(8, "lpcm") && flags % 2 == 0 && bits > 0 && width <= 4 &&
               (bits + 7) / 8 < width && std::abs(rate) <= SampleRate::highest) {
        container.integers =
            IntegerSamples{.data = audio,
                           .format = {SampleRate{std::llrint(rate)}, channels},
                           .width = width,
                           .bits = bits,
                           .order = (flags & 2U) != 0 ? std::endian::little : std::endian::big};
    }
}

/// Returns the speakers in a QuickTime file's first sound description. FFmpeg does not reorder PCM by them.
Speakers speakers_in_movie(const FileBytes& movie) {
    const std::uint64_t table = movie.find("stsd", movie.find("smhd"));
    const FileBytes descriptions = movie.part(table, movie.number(table - 4, 4));
    return speakers_in_core_audio_layout(descriptions.part(descriptions.find("chan") + 8));
}

} // namespace

Speakers speakers_in_core_audio_layout(const FileBytes& layout) {
    constexpr std::uint64_t first_tag = 100;
    const std::uint64_t tag = layout.number(0, 2);
    if (tag == 0) {
        return described_speakers(layout);
    }
    if (tag == 1) {
        const std::uint64_t mask = layout.number(4, 4);
        return speakers_in_mask(mask, static_cast<std::size_t>(std::popcount(mask)));
    }
    return tag - first_tag < tagged_layouts.size() ? speakers_named(tagged_layouts[tag - first_tag])
                                                   : Speakers{};
}

Container inspect_aiff(const FileBytes& file) {
    Container container{.bytes = file};
    std::uint64_t frame_bytes = 0;
    std::uint64_t frames = 0;
    std::optional<FileBytes> audio;
    bool is_open_ended = false;
    for (std::uint64_t at = 12, size = 0; file.holds(at, 8) && is_chunk_name(file, at) && !is_open_ended;
         at += 8 + size + (size % 2)) {
        size = file.number(at + 4, 4);
        if (file.has(at, "COMM")) {
            const std::string coding = file.has(8, "AIFC") ? file.text(at + 26, 4) : "NONE";
            const bool is_plain =
                coding == "NONE" || coding == "sowt" || coding == "twos" || coding.starts_with("fl");
            frame_bytes = is_plain ? file.number(at + 8, 2) * ((file.number(at + 14, 2) + 7) / 8) : 0;
            frames = file.number(at + 10, 4);
            note_fractional_rate(extended_float(file, at + 16), std::floor(extended_float(file, at + 16)),
                                 container);
        } else if (file.has(at, "CHAN")) {
            container.speakers = speakers_in_core_audio_layout(file.part(at + 8, size));
        } else if (file.has(at, "SSND")) {
            is_open_ended = size == 0 || (is_unknown_size(size) && !file.holds(at + 8, size));
            require_whole(is_open_ended || file.holds(at + 8, size));
            audio = file.part(at + 8, is_open_ended ? UINT64_MAX : size).part(8 + file.number(at + 8, 4));
        }
    }
    if (audio && is_open_ended) {
        require_whole(!ends_inside_a_frame(*audio, frame_bytes));
    } else if (audio && frame_bytes > 0 && frames > 0) {
        container.length = frames;
    }
    return container;
}

Container inspect_caf(const FileBytes& file) {
    Container container{.bytes = file};
    FileBytes audio = file.part(0, 0);
    std::uint64_t at = 8;
    while (is_chunk_name(file, at)) {
        // A size of -1 stands for the rest of the file.
        const std::uint64_t size = file.number(at + 4, 8);
        require_whole(size == UINT64_MAX || file.holds(at + 12, size));
        const FileBytes chunk = file.part(at + 12, size);
        if (file.has(at, "pakt")) {
            container.length = std::min<std::uint64_t>(chunk.number(8, 8), SampleTime::never().frame());
            container.priming = chunk.number(16, 4);
        } else if (file.has(at, "chan")) {
            container.speakers = speakers_in_core_audio_layout(chunk);
        } else if (file.has(at, "data")) {
            audio = chunk.part(4);
        }
        at += 12 + chunk.size();
    }
    // libsndfile pads the last chunk with a byte.
    container.bytes = file.part(0, at + 1);
    read_caf_description(file.part(20), audio, container);
    return container;
}

Container inspect_mp4(const FileBytes& file) {
    Container container{.bytes = file, .reader = Container::Reader::libav};
    std::uint64_t at = 0;
    while (is_chunk_name(file, at + 4)) {
        // A size of 1 is followed by the real one, and 0 stands for the rest of the file.
        std::uint64_t size = file.number(at, 4) == 1 ? file.number(at + 8, 8) : file.number(at, 4);
        size = size < 8 ? file.size() - at : size;
        require_whole(file.holds(at, size));
        container.is_fragmented = container.is_fragmented || file.has(at + 4, "moof");
        if (file.has(at + 4, "moov")) {
            container.speakers = speakers_in_movie(file.part(at, size));
        }
        at += size;
    }
    container.bytes = file.part(0, at);
    return container;
}

} // namespace tapline
