#include "golden/stored/compact.hpp"

#include "analysis/measures.hpp"

#include <tapline/core/error.hpp>

#include <FLAC/metadata.h>
#include <FLAC/stream_encoder.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace tapline::harness {
namespace {

constexpr std::size_t most_flac_channels = 8;
/// Full scale, in steps of 24 bits.
constexpr double flac_full_scale = 1 << 23;
/// The tag that holds the level which the file's full scale stands for. It is 0 for silence.
constexpr std::string_view scale_tag = "TAPLINE_SCALE=";

using FlacTags = std::unique_ptr<FLAC__StreamMetadata, decltype(&FLAC__metadata_object_delete)>;

class FlacWriter {
public:
    FlacWriter(std::filesystem::path file, const Format& format, double scale)
        : file_(std::move(file)),
          channels_(format.channels),
          steps_(scale > 0 ? flac_full_scale / scale : 0) {
        std::string tag = fmt::format("{}{}", scale_tag, scale);
        const FLAC__StreamMetadata_VorbisComment_Entry entry{static_cast<FLAC__uint32>(tag.size()),
                                                             reinterpret_cast<FLAC__byte*>(tag.data())};
        require(tags_ && encoder_ &&
                FLAC__metadata_object_vorbiscomment_append_comment(tags_.get(), entry, 1) != 0);
        FLAC__StreamEncoder* encoder = encoder_.get();
        FLAC__StreamMetadata* tags = tags_.get();
        FLAC__stream_encoder_set_metadata(encoder, &tags, 1);
        FLAC__stream_encoder_set_channels(encoder, static_cast<std::uint32_t>(channels_));
        FLAC__stream_encoder_set_bits_per_sample(encoder, 24);
        FLAC__stream_encoder_set_sample_rate(encoder, static_cast<std::uint32_t>(format.rate.hz()));
        // The streamable subset lacks some rates.
        FLAC__stream_encoder_set_streamable_subset(encoder, 0);
        // This level has only the fixed predictors. Higher ones fit theirs in floating point, so their bytes
        // depend on the processor.
        FLAC__stream_encoder_set_compression_level(encoder, 2);
        require(FLAC__stream_encoder_init_file(encoder, file_.c_str(), nullptr, nullptr) ==
                FLAC__STREAM_ENCODER_INIT_STATUS_OK);
    }

    /// Writes the channels from `first` on, and silence in place of those that the audio lacks.
    void write(ConstAudioView audio, std::size_t first) {
        std::vector<FLAC__int32> codes(audio.frames().size() * channels_);
        for (std::size_t channel = 0; channel < std::min(channels_, audio.channels() - first); ++channel) {
            for (std::size_t index = channel; const float sample : audio.channel(first + channel)) {
                codes[index] =
                    static_cast<FLAC__int32>(std::min(std::rint(sample * steps_), flac_full_scale - 1));
                index += channels_;
            }
        }
        require(FLAC__stream_encoder_process_interleaved(
                    encoder_.get(), codes.data(), static_cast<std::uint32_t>(audio.frames().size())) != 0);
    }

    void close() { require(FLAC__stream_encoder_finish(encoder_.get()) != 0); }

private:
    void require(bool has_worked) const {
        if (!has_worked) {
            throw Error(ErrorCode::file_unwritable,
                        fmt::format("cannot write '{}'; see that the disk has room", file_.string()));
        }
    }

    std::filesystem::path file_;
    std::size_t channels_;
    /// The steps in a level of 1.
    double steps_;
    FlacTags tags_{FLAC__metadata_object_new(FLAC__METADATA_TYPE_VORBIS_COMMENT),
                   FLAC__metadata_object_delete};
    std::unique_ptr<FLAC__StreamEncoder, decltype(&FLAC__stream_encoder_delete)> encoder_{
        FLAC__stream_encoder_new(), FLAC__stream_encoder_delete};
};

std::optional<double> read_scale(const std::filesystem::path& flac) {
    FLAC__StreamMetadata* found = nullptr;
    if (FLAC__metadata_get_tags(flac.c_str(), &found) == 0) {
        return std::nullopt;
    }
    const FlacTags tags(found, FLAC__metadata_object_delete);
    for (const auto& entry :
         std::span{tags->data.vorbis_comment.comments, tags->data.vorbis_comment.num_comments}) {
        const std::string_view tag{reinterpret_cast<const char*>(entry.entry), entry.length};
        if (double scale = 0;
            tag.starts_with(scale_tag) &&
            std::from_chars(tag.begin() + scale_tag.size(), tag.end(), scale).ec == std::errc{}) {
            return scale;
        }
    }
    return std::nullopt;
}

} // namespace

void write_compact(const Clip& audio, const std::filesystem::path& flac) {
    const double peak = measure_levels(audio).peak;
    // A power of two adds no rounding of its own, and leaves audio of 16 bits as small as it was.
    const double scale = peak > 0 ? std::ldexp(2.0, std::ilogb(peak)) : 0;
    FlacWriter writer(flac, {audio.rate(), std::min(audio.channels(), most_flac_channels)}, scale);
    for (std::size_t first = 0; first < audio.channels(); first += most_flac_channels) {
        audio.for_each_piece([&](ConstAudioView piece, FrameCount) { writer.write(piece, first); });
    }
    writer.close();
}

double restore_compact(const std::filesystem::path& flac, const Format& format, FrameCount frames,
                       const std::filesystem::path& wav) {
    constexpr FrameCount piece_length = 8192;
    const std::optional<double> scale = read_scale(flac);
    const std::size_t width = std::min(format.channels, most_flac_channels);
    const auto count = static_cast<std::int64_t>((format.channels + width - 1) / width);
    // Each group has a reader of its own, so that none has to seek.
    std::vector<Clip> groups;
    for (std::int64_t group = 0; frames > 0 && group < count; ++group) {
        const Clip whole(flac);
        if (!scale || whole.format() != Format{format.rate, width} ||
            whole.frames() != count * frames.count()) {
            throw Error(ErrorCode::file_unreadable,
                        fmt::format("'{}' does not hold what golden.yaml says", flac.string()));
        }
        groups.push_back(whole.part(group * frames.count(), frames));
    }
    AudioFileWriter writer(wav, format, frames);
    for (FrameCount start = 0; start < frames; start += piece_length) {
        AudioBuffer piece(format.channels, std::min(piece_length, frames - start));
        for (std::size_t first = 0; first < format.channels; first += width) {
            const AudioBuffer stored = groups[first / width].read(start, piece.frames());
            for (std::size_t channel = first; channel < std::min(first + width, format.channels); ++channel) {
                std::ranges::transform(stored.channel(channel - first), piece.channel(channel).begin(),
                                       [&](float sample) { return static_cast<float>(sample * *scale); });
            }
        }
        writer.write(piece.view());
    }
    writer.close();
    return scale.value_or(0) / flac_full_scale / 2;
}

void write_without_rounding(const Clip& restored, double uncertainty, const Clip& actual,
                            const std::filesystem::path& wav) {
    AudioFileWriter writer(wav, restored.format(), restored.frames());
    restored.for_each_piece([&](ConstAudioView golden, FrameCount start) {
        AudioBuffer piece = actual.read(start, golden.frames());
        for (std::size_t channel = 0; channel < golden.channels(); ++channel) {
            std::ranges::transform(golden.channel(channel), piece.channel(channel),
                                   piece.channel(channel).begin(), [&](float stored, float found) {
                                       return std::abs(double{found} - stored) <= uncertainty ? found
                                                                                              : stored;
                                   });
        }
        writer.write(piece.view());
    });
    writer.close();
}

} // namespace tapline::harness
