// WAV and its kin: RIFX, RF64, BW64 and Wave64.

#include "io/containers/container.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline {
namespace {

constexpr std::uint64_t pcm_coding = 1;
constexpr std::uint64_t float_coding = 3;
constexpr std::uint64_t mp3_coding = 0x55;
constexpr std::uint64_t extensible_coding = 0xFFFE;

/// The chunks of a WAV that describe its audio.
struct WavChunks {
    std::endian order = std::endian::little;
    std::optional<FileBytes> format;
    std::optional<FileBytes> fact;
    /// Where the audio begins, if anywhere, and its size as stated.
    std::optional<std::uint64_t> data;
    std::uint64_t data_size = 0;

    std::uint64_t field(std::uint64_t at, std::size_t count) const {
        return format ? format->number(at, count, order) : 0;
    }
    bool is_extensible() const { return field(0, 2) == extensible_coding; }
    std::uint64_t coding() const {
        // In a big-endian file, programs put the code at either end of its four bytes.
        return is_extensible() ? field(24, 2) | field(26, 2) : field(0, 2);
    }
    std::uint64_t channels() const { return field(2, 2); }
    std::uint64_t block_size() const { return field(12, 2); }
    std::uint64_t bits() const { return field(14, 2); }
};

WavChunks find_chunks(const FileBytes& file) {
    // Wave64 has names of 16 bytes and sizes of 8, which count the header too.
    const bool is_wave64 = file.has(0, "riff");
    const std::uint64_t header = is_wave64 ? 24 : 8;
    const std::uint64_t alignment = is_wave64 ? 8 : 2;
    WavChunks chunks{.order = file.has(0, "RIFX") ? std::endian::big : std::endian::little};
    std::optional<std::uint64_t> large_size;
    for (std::uint64_t at = is_wave64 ? 40 : 12; file.holds(at, header);) {
        const std::string name = file.text(at, 4);
        const std::uint64_t size = is_wave64
                                       ? std::max(file.number(at + 16, 8, chunks.order), header) - header
                                       : file.number(at + 4, 4, chunks.order);
        at += header;
        if (name == "ds64") {
            large_size = file.number(at + 8, 8, chunks.order);
        } else if (name == "fmt ") {
            chunks.format = file.part(at, size);
        } else if (name == "fact") {
            chunks.fact = file.part(at, size);
        } else if (name == "data") {
            chunks.data = at;
            chunks.data_size = large_size.value_or(size);
            break;
        }
        at += (std::min(size, file.size()) + alignment - 1) / alignment * alignment;
    }
    return chunks;
}

Speakers speakers_in(const WavChunks& chunks) {
    const bool is_ambisonic = chunks.field(28, 2) == 0x0721;
    if (!chunks.is_extensible()) {
        return {};
    }
    return is_ambisonic ? Speakers(chunks.channels(), Speaker::unknown)
                        : speakers_in_mask(chunks.field(20, 4), chunks.channels());
}

/// Whether every sample would fit the low bits of its bytes, and whether it would fit the high bits.
struct Alignments {
    bool low = true;
    bool high = true;
    bool is_silent = true;
};

Alignments possible_alignments(const IntegerSamples& samples) {
    const std::size_t spare = (8 * samples.width) - samples.bits;
    Alignments found;
    for (std::uint64_t piece = 0; piece < samples.piece_count() && (found.low || found.high); ++piece) {
        for (const std::uint64_t word : samples.words_in(piece)) {
            // Above a low sample lie zeros, or copies of its sign.
            found.low &=
                word >> samples.bits == 0 || word >> (samples.bits - 1) == (std::uint64_t{2} << spare) - 1;
            found.high &= word % (std::uint64_t{1} << spare) == 0;
            found.is_silent &= word == 0;
        }
    }
    return found;
}

/// Returns the file's samples if they are integers of two to four bytes each.
std::optional<IntegerSamples> integers_in(const WavChunks& chunks, const FileBytes& data) {
    const std::uint64_t width = chunks.block_size() / std::max<std::uint64_t>(chunks.channels(), 1);
    if (chunks.coding() != pcm_coding || chunks.bits() <= 8 || width > 4 || chunks.bits() > 8 * width) {
        return std::nullopt;
    }
    return IntegerSamples{
        .data = data.part(0, data.size() - (data.size() % chunks.block_size())),
        .format = {SampleRate{static_cast<std::int64_t>(chunks.field(4, 4))}, chunks.channels()},
        .width = width,
        .bits = chunks.bits(),
        .order = chunks.order};
}

/// Works out where samples lie that have fewer bytes than their block has room for. The format wants them in
/// the high bits, but `arecord` puts them in the low bits, so the samples themselves decide.
void settle_packing(IntegerSamples samples, Container& container) {
    const Alignments fits = possible_alignments(samples);
    if (fits.low == fits.high && !fits.is_silent) {
        container.warnings.push_back(fmt::format(
            "it has {} bits in {} bytes and does not say where, so {}; save it as a plain WAV to be sure",
            samples.bits, samples.width,
            fits.low ? "they are taken for the low ones, as arecord writes them"
                     : "its samples are guessed at"));
    }
    // If they fit neither end, they may be Cool Edit's floats, which libsndfile can read.
    if (fits.low || fits.high) {
        samples.is_in_low_bits = fits.low;
        container.integers = samples;
    }
}

/// A compressed file ends with a whole block, and `fact` says how much of that counts. Some programs write
/// nonsense there, so it is believed only if it falls near the end.
std::optional<FrameCount> stated_length(const WavChunks& chunks, const FileBytes& data) {
    if (chunks.block_size() == 0) {
        return std::nullopt;
    }
    const std::uint64_t blocks = data.size() / chunks.block_size();
    if (chunks.coding() == pcm_coding || chunks.coding() == float_coding) {
        const bool is_consistent = chunks.block_size() == chunks.channels() * ((chunks.bits() + 7) / 8);
        return is_consistent ? std::optional<FrameCount>{blocks} : std::nullopt;
    }
    const std::uint64_t frames_in_block = chunks.is_extensible() ? 0 : chunks.field(18, 2);
    const std::uint64_t stated = chunks.fact ? chunks.fact->number(0, 4, chunks.order) : 0;
    const bool is_near_end = frames_in_block > 0 && stated > 0 && (stated / frames_in_block) + 1 >= blocks;
    // For stereo, libsndfile writes half the frames, which in a short file is near the end too.
    const bool is_halved = chunks.channels() == 2 && stated == blocks * frames_in_block / 2;
    return is_near_end && !is_halved ? std::optional<FrameCount>{stated} : std::nullopt;
}

Container inspect_mp3_in_wav(const FileBytes& file, const WavChunks& chunks) {
    // An MP3 may have been wrapped with its tags.
    const bool ends_with_tags = file.to_end_of_file().part(*chunks.data).size() - chunks.data_size <= 1;
    const bool is_whole = file.holds(*chunks.data, chunks.data_size);
    require_whole(is_whole || ends_with_tags || is_unknown_size(chunks.data_size));
    Container container = inspect_mpeg(file.part(*chunks.data, chunks.data_size), is_whole)
                              .value_or(Container{.bytes = file, .reader = Container::Reader::libav});
    if (const std::uint64_t stated = chunks.fact ? chunks.fact->number(0, 4, chunks.order) : 0; stated > 0) {
        container.length = stated;
    }
    return container;
}

} // namespace

Container inspect_wav(const FileBytes& file) {
    const WavChunks chunks = find_chunks(file);
    const std::uint64_t whole_size = file.number(4, 4, chunks.order) + 8;
    if (!chunks.data) {
        require_whole(whole_size <= file.size());
        return {.bytes = file};
    }
    if (chunks.coding() == mp3_coding) {
        return inspect_mp3_in_wav(file, chunks);
    }
    Container container{.bytes = file, .speakers = speakers_in(chunks)};
    // A recorder that dies leaves a size of 0, with the audio after it.
    const bool is_unfinished =
        chunks.data_size == 0 && file.holds(*chunks.data, 1) && whole_size != file.size();
    const FileBytes data = file.part(*chunks.data, is_unfinished ? UINT64_MAX : chunks.data_size);
    if (is_unfinished) {
        container.reader = Container::Reader::libav;
    } else if (data.size() < chunks.data_size) {
        require_whole(is_unknown_size(chunks.data_size) && !ends_inside_a_frame(data, chunks.block_size()));
    } else {
        container.length = stated_length(chunks, data);
    }
    const std::optional<IntegerSamples> integers = integers_in(chunks, data);
    if (integers && (integers->bits + 7) / 8 < integers->width) {
        settle_packing(*integers, container);
    } else if (is_unfinished || (chunks.is_extensible() && chunks.order == std::endian::big)) {
        container.integers = integers;
    }
    // libsndfile takes every extensible Wave64 for integers.
    if (file.has(0, "riff") && chunks.is_extensible() && chunks.coding() != pcm_coding) {
        container.reader = Container::Reader::libav;
    }
    if (file.has(whole_size, "RIFF") && file.has(whole_size + 8, "WAVE")) {
        container.warnings.emplace_back(
            "another WAV follows it in the same file, and is not played; split them");
    }
    return container;
}

} // namespace tapline
