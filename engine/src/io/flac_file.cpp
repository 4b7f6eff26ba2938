#include "io/other_decoders.hpp"

#include <tapline/core/error.hpp>

#include <FLAC/stream_decoder.h>

#include <cmath>
#include <vector>

namespace tapline {
namespace {

/// What libFLAC's callbacks have been given since it was last emptied.
struct FlacOutput {
    SF_INFO info{};
    std::vector<float> samples;
    bool damaged = false;

    void take(const FLAC__FrameHeader& header, const FLAC__int32* const* channels) {
        const SF_INFO given{.samplerate = static_cast<int>(header.sample_rate),
                            .channels = static_cast<int>(header.channels)};
        damaged |=
            info.channels != 0 && (given.channels != info.channels || given.samplerate != info.samplerate);
        info = given;
        const float scale = std::ldexp(1.0F, 1 - static_cast<int>(header.bits_per_sample));
        for (std::size_t frame = 0; frame < header.blocksize; ++frame) {
            for (const FLAC__int32* channel : std::span{channels, header.channels}) {
                samples.push_back(static_cast<float>(channel[frame]) * scale);
            }
        }
    }
};

} // namespace

void require_sound_audio(bool sound) {
    if (!sound) {
        throw Error(ErrorCode::file_unreadable, "its audio is damaged or cut short; restore the file");
    }
}

SF_INFO decode_with_libflac(const std::filesystem::path& path, const Spool& spool) {
    FlacOutput output;
    const std::unique_ptr<FLAC__StreamDecoder, void (*)(FLAC__StreamDecoder*)> decoder(
        FLAC__stream_decoder_new(), FLAC__stream_decoder_delete);
    const auto on_frame = [](const FLAC__StreamDecoder*, const FLAC__Frame* frame,
                             const FLAC__int32* const* channels, void* to) {
        static_cast<FlacOutput*>(to)->take(frame->header, channels);
        return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
    };
    const auto on_error = [](const FLAC__StreamDecoder*, FLAC__StreamDecoderErrorStatus, void* to) {
        static_cast<FlacOutput*>(to)->damaged = true;
    };
    require_sound_audio(decoder && FLAC__stream_decoder_init_file(decoder.get(), path.c_str(), on_frame,
                                                                  nullptr, on_error, &output) ==
                                       FLAC__STREAM_DECODER_INIT_STATUS_OK);
    std::uint64_t samples = 0;
    while (FLAC__stream_decoder_get_state(decoder.get()) != FLAC__STREAM_DECODER_END_OF_STREAM) {
        require_sound_audio(FLAC__stream_decoder_process_single(decoder.get()) != 0 && !output.damaged);
        spool.append(output.samples);
        samples += output.samples.size();
        output.samples.clear();
    }
    require_sound_audio(samples > 0 && samples / static_cast<std::uint64_t>(output.info.channels) >=
                                           FLAC__stream_decoder_get_total_samples(decoder.get()));
    return output.info;
}

} // namespace tapline
