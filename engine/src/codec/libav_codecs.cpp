#include "codec/codecs.hpp"

#ifdef TAPLINE_HAS_LIBAV

#include "io/libav.hpp"

#include <tapline/convert/interleave.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <utility>

namespace tapline {
namespace {

/// Returns a codec context that is set up for the stream, but not yet opened.
std::shared_ptr<AVCodecContext> context_for(const StreamFormat& stream, bool encodes) {
    const Libav& av = Libav::get();
    const std::string name =
        stream.codec == Codec::opus ? "libopus" : codec_names()[static_cast<std::size_t>(stream.codec)];
    const AVCodec* codec =
        (encodes ? av.avcodec_find_encoder_by_name : av.avcodec_find_decoder_by_name)(name.c_str());
    if (codec == nullptr) {
        throw Error(ErrorCode::codec_unavailable,
                    fmt::format("this libavcodec has no {}; install one that has", name));
    }
    auto context = owned(av.avcodec_alloc_context3(codec), av.avcodec_free_context);
    context->sample_rate = static_cast<int>(stream.format.rate.hz());
    context->time_base = {1, context->sample_rate};
    // FFmpeg's own layouts for 3 and 4 channels are 2.1 and 4.0, of which Opus has neither.
    const auto channels = static_cast<int>(stream.format.channels);
    av.av_channel_layout_default(&context->ch_layout, channels);
    if (channels == 3 || (channels == 4 && stream.codec == Codec::opus)) {
        context->ch_layout.u.mask = channels == 3 ? AV_CH_LAYOUT_SURROUND : AV_CH_LAYOUT_QUAD;
    }
    return context;
}

void open_codec(AVCodecContext& context, const StreamFormat& stream, std::string_view fix) {
    if (Libav::get().avcodec_open2(&context, context.codec, nullptr) < 0) {
        throw Error(ErrorCode::invalid_format,
                    fmt::format("{} does not take {} as stated; check {}",
                                codec_names()[static_cast<std::size_t>(stream.codec)],
                                to_string(stream.format), fix));
    }
}

std::string_view limits_of(Codec codec) {
    switch (codec) {
    case Codec::alac: return "that it has up to 6 channels";
    case Codec::flac: return "that it has up to 8 channels, at a rate that FLAC can state";
    case Codec::aac: return "that it has up to 8 channels, at a usual rate from 7350 to 96000 Hz";
    default: return "that it has up to 8 channels, and up to 256000 bits a second for each";
    }
}

void require_coded(bool succeeded) {
    if (!succeeded) {
        throw Error(
            ErrorCode::invalid_value,
            "the audio is damaged or not finite, or its packets are not as described; check their source");
    }
}

class LibavEncoder final : public Encoder {
public:
    explicit LibavEncoder(const StreamFormat& stream) : stream_(stream), context_(context_for(stream, true)) {
        const bool deep = stream.bits > 16;
        switch (stream.codec) {
        case Codec::alac: context_->sample_fmt = deep ? AV_SAMPLE_FMT_S32P : AV_SAMPLE_FMT_S16P; break;
        case Codec::flac: context_->sample_fmt = deep ? AV_SAMPLE_FMT_S32 : AV_SAMPLE_FMT_S16; break;
        case Codec::aac: context_->sample_fmt = AV_SAMPLE_FMT_FLTP; break;
        default: context_->sample_fmt = AV_SAMPLE_FMT_FLT; break;
        }
        context_->bits_per_raw_sample = is_lossless() ? static_cast<int>(stream.bits) : 0;
        context_->bit_rate = stream.bit_rate;
        context_->flags |= AV_CODEC_FLAG_GLOBAL_HEADER | AV_CODEC_FLAG_BITEXACT;
        // FFmpeg's own mapping of 5 and 7 channels swaps some of them, so that of libopus is chosen.
        if (const std::size_t channels = stream.format.channels;
            stream.codec == Codec::opus && (channels == 5 || channels == 7)) {
            av_.av_opt_set_int(context_->priv_data, "mapping_family", 1, 0);
        }
        open_codec(*context_, stream, limits_of(stream.codec));
        waiting_ = AudioBuffer(stream.format.channels, context_->frame_size);
        const auto stated =
            std::as_bytes(std::span{context_->extradata, static_cast<std::size_t>(context_->extradata_size)});
        cookie_.assign(stated.begin(), stated.end());
    }

    std::vector<std::byte> cookie() const override { return cookie_; }
    FrameCount leading() const override { return context_->initial_padding; }
    FrameCount trailing() const override {
        return std::max<FrameCount>(frames_in_packets_ - leading() - frames_sent_, 0);
    }

    std::size_t largest_packet() const override {
        // A lossless packet may hold its samples as they are, and a side channel takes a bit more. The
        // formats allow AAC 768 bytes for each channel, and Opus 1275.
        const std::size_t each = is_lossless() ? waiting_.frames().size() * (stream_.bits + 1) / 8 : 1275;
        return (each + 32) * stream_.format.channels;
    }

    void encode(ConstAudioView audio, Packets& packets) override {
        while (audio.frames() > 0) {
            const FrameCount frames = std::min(audio.frames(), waiting_.frames() - filled_);
            copy(audio.first(frames), waiting_.view().after(filled_));
            audio = audio.after(frames);
            filled_ += frames;
            if (filled_ == waiting_.frames()) {
                send_waiting(packets);
            }
        }
    }

    void finish(Packets& packets) override {
        if (filled_ > 0) {
            send_waiting(packets);
        }
        send(nullptr, packets);
    }

private:
    bool is_lossless() const { return stream_.codec == Codec::alac || stream_.codec == Codec::flac; }

    void send_waiting(Packets& packets) {
        const auto frame = owned(av_.av_frame_alloc(), av_.av_frame_free);
        frame->format = context_->sample_fmt;
        frame->ch_layout = context_->ch_layout;
        frame->nb_samples = static_cast<int>(filled_.count());
        frame->pts = frames_sent_.count();
        require_coded(av_.av_frame_get_buffer(frame.get(), 0) >= 0);
        if (!is_lossless()) {
            fill<float>(*frame, [](float sample) { return sample; });
        } else if (stream_.bits == 16) {
            fill<std::int16_t>(*frame, [](float sample) { return to_integer(sample, 16); });
        } else {
            fill<std::int32_t>(*frame, [](float sample) { return to_integer(sample, 24) * 256; });
        }
        frames_sent_ += std::exchange(filled_, 0);
        send(frame.get(), packets);
    }

    template <typename Sample, typename Convert>
    void fill(AVFrame& frame, Convert convert) const {
        const bool planar = av_.av_sample_fmt_is_planar(context_->sample_fmt) != 0;
        for (std::size_t channel = 0; channel < waiting_.channels(); ++channel) {
            auto* samples = reinterpret_cast<Sample*>(frame.extended_data[planar ? channel : 0]);
            for (std::size_t index = 0; index < filled_.size(); ++index) {
                samples[planar ? index : (index * waiting_.channels()) + channel] =
                    static_cast<Sample>(convert(waiting_.channel(channel)[index]));
            }
        }
    }

    void send(const AVFrame* frame, Packets& packets) {
        require_coded(av_.avcodec_send_frame(context_.get(), frame) >= 0);
        const auto packet = owned(av_.av_packet_alloc(), av_.av_packet_free);
        while (av_.avcodec_receive_packet(context_.get(), packet.get()) >= 0) {
            // FLAC ends with a packet that holds no audio.
            if (const auto bytes =
                    std::as_bytes(std::span{packet->data, static_cast<std::size_t>(packet->size)});
                !bytes.empty()) {
                const FrameCount frames = is_lossless()
                                              ? std::min(waiting_.frames(), frames_sent_ - frames_in_packets_)
                                              : waiting_.frames();
                packets.descriptions.push_back(
                    {.offset = packets.bytes.size(), .bytes = bytes.size(), .frames = frames});
                packets.bytes.insert(packets.bytes.end(), bytes.begin(), bytes.end());
                frames_in_packets_ += frames;
            }
        }
    }

    const Libav& av_ = Libav::get();
    StreamFormat stream_;
    std::shared_ptr<AVCodecContext> context_;
    std::vector<std::byte> cookie_;
    AudioBuffer waiting_;
    FrameCount filled_;
    FrameCount frames_sent_;
    FrameCount frames_in_packets_;
};

/// From FFmpeg 9 on, AAC's 6.1 comes back with its side pair as a back pair, which goes before the back
/// centre.
void restore_channel_order(const AVChannelLayout& layout, std::span<float> samples) {
    if (LIBAVCODEC_VERSION_MAJOR >= 63 && layout.order == AV_CHANNEL_ORDER_NATIVE &&
        layout.u.mask == AV_CH_LAYOUT_6POINT1_BACK) {
        for (; !samples.empty(); samples = samples.subspan(7)) {
            std::rotate(samples.begin() + 4, samples.begin() + 6, samples.begin() + 7);
        }
    }
}

class LibavDecoder final : public Decoder {
public:
    LibavDecoder(const StreamFormat& stream, std::span<const std::byte> cookie)
        : format_(stream.format), context_(context_for(stream, false)) {
        if (!cookie.empty()) {
            context_->extradata =
                static_cast<std::uint8_t*>(av_.av_mallocz(cookie.size() + AV_INPUT_BUFFER_PADDING_SIZE));
            if (context_->extradata == nullptr) {
                throw std::bad_alloc();
            }
            context_->extradata_size = static_cast<int>(cookie.size());
            std::memcpy(context_->extradata, cookie.data(), cookie.size());
        }
        context_->request_sample_fmt = stream.codec == Codec::opus ? AV_SAMPLE_FMT_FLT : AV_SAMPLE_FMT_NONE;
        context_->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
        // The priming is the caller's to trim.
        context_->flags2 |= AV_CODEC_FLAG2_SKIP_MANUAL;
        open_codec(*context_, stream, "the cookie");
    }

    AudioBuffer decode(std::span<const std::byte> bytes,
                       std::span<const PacketDescription> packets) override {
        const auto frame = owned(av_.av_frame_alloc(), av_.av_frame_free);
        std::vector<float> samples;
        for (const PacketDescription& described : packets) {
            require_coded(described.bytes > 0 && described.offset <= bytes.size() &&
                          described.bytes <= bytes.size() - described.offset);
            const auto packet = owned(av_.av_packet_alloc(), av_.av_packet_free);
            require_coded(av_.av_new_packet(packet.get(), static_cast<int>(described.bytes)) >= 0);
            std::memcpy(packet->data, &bytes[described.offset], described.bytes);
            require_coded(av_.avcodec_send_packet(context_.get(), packet.get()) >= 0 &&
                          av_.avcodec_receive_frame(context_.get(), frame.get()) >= 0);
            std::vector<float> more = interleaved_floats(*frame);
            restore_channel_order(frame->ch_layout, more);
            require_coded(described.frames == frame->nb_samples &&
                          more.size() == described.frames.size() * format_.channels);
            samples.insert(samples.end(), more.begin(), more.end());
        }
        AudioBuffer audio(format_.channels, samples.size() / format_.channels);
        deinterleave(samples, audio.view());
        return audio;
    }

private:
    const Libav& av_ = Libav::get();
    Format format_;
    std::shared_ptr<AVCodecContext> context_;
};

} // namespace

std::unique_ptr<Encoder> make_libav_encoder(const StreamFormat& format) {
    return std::make_unique<LibavEncoder>(format);
}

std::unique_ptr<Decoder> make_libav_decoder(const StreamFormat& format, std::span<const std::byte> cookie) {
    return std::make_unique<LibavDecoder>(format, cookie);
}

} // namespace tapline

#else

namespace tapline {

constexpr const char* no_libav =
    "this codec needs FFmpeg's libraries; install libavformat-dev and build Tapline again";

std::unique_ptr<Encoder> make_libav_encoder(const StreamFormat& /*format*/) {
    throw Error(ErrorCode::codec_unavailable, no_libav);
}

std::unique_ptr<Decoder> make_libav_decoder(const StreamFormat& /*format*/,
                                            std::span<const std::byte> /*cookie*/) {
    throw Error(ErrorCode::codec_unavailable, no_libav);
}

} // namespace tapline

#endif
