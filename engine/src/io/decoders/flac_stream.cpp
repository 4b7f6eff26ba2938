#include "io/decoders/flac_stream.hpp"

#include "io/file_errors.hpp"

#include <tapline/core/wording.hpp>

#include <charconv>
#include <cmath>
#include <span>

namespace tapline {

FlacStream::FlacStream(const FileBytes& file) : stream_{file} {
    using Decoder = const FLAC__StreamDecoder*;
    const auto read = [](Decoder, FLAC__byte* memory, std::size_t* count, void* self) {
        *count = static_cast<FlacStream*>(self)->stream_.read(memory, *count);
        return *count > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                          : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
    };
    const auto tell = [](Decoder, FLAC__uint64* position, void* self) {
        *position = static_cast<FlacStream*>(self)->stream_.position;
        return FLAC__STREAM_DECODER_TELL_STATUS_OK;
    };
    const auto on_frame = [](Decoder, const FLAC__Frame* frame, const FLAC__int32* const* channels,
                             void* self) {
        static_cast<FlacStream*>(self)->take_samples(frame->header, channels);
        return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
    };
    const auto on_metadata = [](Decoder, const FLAC__StreamMetadata* block, void* self) {
        static_cast<FlacStream*>(self)->take_metadata(*block);
    };
    const auto on_error = [](Decoder, FLAC__StreamDecoderErrorStatus, void* self) {
        static_cast<FlacStream*>(self)->has_failed_ = true;
    };
    require_intact_audio(
        decoder_ &&
        FLAC__stream_decoder_set_metadata_respond(decoder_.get(), FLAC__METADATA_TYPE_VORBIS_COMMENT) != 0 &&
        FLAC__stream_decoder_init_stream(decoder_.get(), read, nullptr, tell, nullptr, nullptr, on_frame,
                                         on_metadata, on_error,
                                         this) == FLAC__STREAM_DECODER_INIT_STATUS_OK &&
        FLAC__stream_decoder_process_until_end_of_metadata(decoder_.get()) != 0);
    if (is_too_deep_) {
        refuse_file(
            "FLAC of more than 24 bits needs libFLAC 1.4; use Tapline's portable archive, or save it as WAV");
    }
    // An error so far lay in the metadata, such as a comment, and does not affect the audio.
    has_failed_ = false;
}

std::optional<FlacStream::Frame> FlacStream::skip() {
    return frame_after(FLAC__stream_decoder_skip_single_frame(decoder_.get()));
}

std::optional<FlacStream::Frame> FlacStream::decode() {
    samples.clear();
    return frame_after(FLAC__stream_decoder_process_single(decoder_.get()));
}

std::optional<FlacStream::Frame> FlacStream::frame_after(FLAC__bool result) const {
    const FLAC__StreamDecoder* decoder = decoder_.get();
    FLAC__uint64 end = 0;
    if (result == 0 || has_failed_ ||
        FLAC__stream_decoder_get_state(decoder) == FLAC__STREAM_DECODER_END_OF_STREAM ||
        FLAC__stream_decoder_get_decode_position(decoder, &end) == 0) {
        return std::nullopt;
    }
    return Frame{.format = {SampleRate{FLAC__stream_decoder_get_sample_rate(decoder)},
                            FLAC__stream_decoder_get_channels(decoder)},
                 .frames = FLAC__stream_decoder_get_blocksize(decoder),
                 .end = end};
}

void FlacStream::take_metadata(const FLAC__StreamMetadata& block) {
    if (block.type == FLAC__METADATA_TYPE_STREAMINFO) {
        format = {SampleRate{block.data.stream_info.sample_rate}, block.data.stream_info.channels};
        stated_length = block.data.stream_info.total_samples;
        is_too_deep_ = block.data.stream_info.bits_per_sample > FLAC__REFERENCE_CODEC_MAX_BITS_PER_SAMPLE;
        return;
    }
    constexpr std::string_view key = "waveformatextensible_channel_mask=0x";
    for (const auto& entry :
         std::span{block.data.vorbis_comment.comments, block.data.vorbis_comment.num_comments}) {
        const std::string_view comment{reinterpret_cast<const char*>(entry.entry), entry.length};
        if (lowercase(comment.substr(0, key.size())) == key) {
            std::from_chars(comment.begin() + key.size(), comment.end(), channel_mask.emplace(), 16);
        }
    }
}

void FlacStream::take_samples(const FLAC__FrameHeader& header, const FLAC__int32* const* channels) {
    const float scale = std::ldexp(1.0F, 1 - static_cast<int>(header.bits_per_sample));
    for (std::size_t frame = 0; frame < header.blocksize; ++frame) {
        for (const FLAC__int32* channel : std::span{channels, header.channels}) {
            samples.push_back(static_cast<float>(channel[frame]) * scale);
        }
    }
}

} // namespace tapline
