#include "io/decoders/fallback_decoders.hpp"

#ifdef TAPLINE_HAS_LIBAV

#include "io/decoders/demuxer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <sstream>

namespace tapline {
namespace {

Speakers speakers_of_frame(const AVChannelLayout& layout) {
    const auto channels = static_cast<std::size_t>(layout.nb_channels);
    if (layout.order == AV_CHANNEL_ORDER_AMBISONIC) {
        Speakers none(channels, Speaker::unknown);
        return none;
    }
    // FFmpeg's masks are those of WAV.
    return layout.order == AV_CHANNEL_ORDER_NATIVE ? speakers_in_mask(layout.u.mask, channels) : Speakers{};
}

bool is_lossy_codec(AVCodecID codec) {
    // Only one rare profile of DTS is lossless.
    return codec == AV_CODEC_ID_DTS ||
           (Libav::get().avcodec_descriptor_get(codec)->props & AV_CODEC_PROP_LOSSLESS) == 0;
}

/// Decodes one file, and works out how much of the result is priming and padding.
class LibavDecoding {
public:
    LibavDecoding(Container& container, const Spool& spool)
        : container_(container),
          spool_(spool),
          demuxer_(container.bytes),
          stated_(*demuxer_.stream().codecpar) {
        const AVCodec* codec = av_.avcodec_find_decoder(stated_.codec_id);
        decoder_ = owned(av_.avcodec_alloc_context3(codec), av_.avcodec_free_context);
        decoder_->pkt_timebase = demuxer_.stream().time_base;
        // Without these flags, FFmpeg skips or conceals a damaged packet.
        decoder_->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
        if (codec == nullptr || av_.avcodec_parameters_to_context(decoder_.get(), &stated_) < 0 ||
            av_.avcodec_open2(decoder_.get(), codec, nullptr) < 0) {
            refuse_file("there is no decoder for its audio; save it as WAV or FLAC");
        }
    }

    Decoded run() {
        const AVPacket* packet = demuxer_.next();
        if (packet != nullptr) {
            note_delay(*packet);
        }
        for (; packet != nullptr; packet = demuxer_.next()) {
            const bool is_padding = std::all_of(packet->data, packet->data + packet->size,
                                                [](std::uint8_t byte) { return byte == 0; });
            // Opus decodes any bytes, so a hole in the file would play. No encoder writes so many zeros.
            require_intact_audio(!is_padding || packet->size < 16 || stated_.codec_id != AV_CODEC_ID_OPUS);
            // Zeros that cannot be decoded are padding only if nothing follows them.
            if (!decode(packet)) {
                require_intact_audio(is_padding && demuxer_.next() == nullptr);
                break;
            }
        }
        require_intact_audio(decode(nullptr) && format_);
        settle_length();
        if (const std::size_t streams = demuxer_.audio_streams(); streams > 1) {
            container_.warnings.push_back(fmt::format(
                "it holds {} audio streams, and the first is played; save the one that you want by itself",
                streams));
        }
        // FFmpeg's ids for PCM and ADPCM lie below that of AMR. Their decoders use integers, and so give the
        // same bits anywhere.
        return {.format = *format_,
                .is_lossy = stated_.codec_id >= AV_CODEC_ID_AMR_NB && is_lossy_codec(stated_.codec_id)};
    }

private:
    /// FFmpeg drops a stated delay by marking the first packet. Its older versions miss two places that state
    /// one.
    void note_delay(const AVPacket& first) {
        is_delay_marked_ = av_.av_packet_get_side_data(&first, AV_PKT_DATA_SKIP_SAMPLES, nullptr) != nullptr;
        if (demuxer_.kind() == "mov" && (container_.is_fragmented || !is_delay_marked_) &&
            first.pts != AV_NOPTS_VALUE && first.pts < 0) {
            // The edit list of a fragmented file shows in its timestamps, and not in its duration.
            ticks_before_start_ = -first.pts;
        } else if (!is_delay_marked_ && demuxer_.kind() == "matroska" &&
                   stated_.codec_id != AV_CODEC_ID_OPUS && stated_.codec_id != AV_CODEC_ID_VORBIS) {
            // The Opus and Vorbis decoders drop their own delay, and the others do not.
            container_.priming = stated_.initial_padding;
        }
    }

    /// Returns whether the packet could be decoded. Null drains the decoder.
    bool decode(const AVPacket* packet) {
        int result = av_.avcodec_send_packet(decoder_.get(), packet);
        while (result >= 0 && (result = av_.avcodec_receive_frame(decoder_.get(), frame_.get())) >= 0) {
            take(*frame_);
        }
        return result == AVERROR(EAGAIN) || result == AVERROR_EOF;
    }

    void take(const AVFrame& frame) {
        const Format format{SampleRate{frame.sample_rate},
                            static_cast<std::size_t>(frame.ch_layout.nb_channels)};
        if (!format_) {
            begin(format, frame);
        }
        require_one_format(format == format_);
        const auto dropped = std::clamp<FrameCount>(container_.priming - decoded_, 0, frame.nb_samples);
        const std::vector<float> samples = interleaved_floats(frame);
        spool_.append(std::span{samples}.subspan(dropped.size() * format.channels));
        decoded_ += frame.nb_samples;
    }

    void begin(const Format& format, const AVFrame& first) {
        require_valid(format);
        format_ = format;
        // A decoder puts a compressed stream's channels in its own order, but leaves uncompressed samples as
        // they are stored.
        if (container_.speakers.empty() || av_.av_get_exact_bits_per_sample(stated_.codec_id) == 0) {
            container_.speakers = speakers_of_frame(first.ch_layout);
        }
        if (!is_delay_marked_ && ticks_before_start_ > 0 && first.pts != AV_NOPTS_VALUE && first.pts < 0) {
            container_.priming = in_frames(-first.pts);
        }
    }

    FrameCount in_frames(std::int64_t ticks) const {
        return av_.av_rescale_q(ticks, demuxer_.stream().time_base,
                                {1, static_cast<int>(format_->rate.hz())});
    }

    /// Apple's tag holds four hex numbers: a zero, the priming, the padding and the length.
    FrameCount length_in_itunes_tag() const {
        const AVDictionaryEntry* tag = av_.av_dict_get(demuxer_.input().metadata, "iTunSMPB", nullptr, 0);
        std::istringstream words(tag == nullptr ? "" : tag->value);
        std::int64_t frames = 0;
        return words >> std::hex >> frames >> frames >> frames >> frames ? frames : 0;
    }

    void settle_length() {
        constexpr std::array<std::string_view, 5> kinds_that_count_frames{"ape", "flac", "tak", "tta", "wv"};
        const std::int64_t ticks =
            std::max<std::int64_t>(demuxer_.stream().duration, 0) - ticks_before_start_;
        const FrameCount duration = ticks > 0 ? in_frames(ticks) : 0;
        require_whole(decoded_ >= duration ||
                      std::ranges::count(kinds_that_count_frames, demuxer_.kind()) == 0);
        if (demuxer_.kind() != "mov" || duration == 0) {
            return;
        }
        // An edit list may count in ticks as coarse as 1/600 s, so it must not shorten a lossless stream by a
        // mere rounding.
        const FrameCount rounding = is_lossy_codec(stated_.codec_id) ? 0 : format_->rate.hz() / 500;
        if (stated_.codec_id == AV_CODEC_ID_AAC && length_in_itunes_tag() > 0) {
            container_.length = length_in_itunes_tag();
        } else if (decoded_ - container_.priming - duration > rounding) {
            container_.length = duration;
        }
    }

    const Libav& av_ = Libav::get();
    Container& container_;
    const Spool& spool_;
    Demuxer demuxer_;
    const AVCodecParameters& stated_;
    std::shared_ptr<AVCodecContext> decoder_;
    std::shared_ptr<AVFrame> frame_ = owned(av_.av_frame_alloc(), av_.av_frame_free);
    std::optional<Format> format_;
    bool is_delay_marked_ = false;
    std::int64_t ticks_before_start_ = 0;
    /// The frames decoded so far, priming included.
    FrameCount decoded_;
};

} // namespace

Decoded decode_with_libav(Container& container, const Spool& spool) {
    return LibavDecoding(container, spool).run();
}

} // namespace tapline

#else

tapline::Decoded tapline::decode_with_libav(Container& /*container*/, const Spool& /*spool*/) {
    refuse_file(
        "it needs FFmpeg's libraries; install libavformat-dev and build Tapline again, or save it as WAV");
}

#endif
