#include "io/other_decoders.hpp"

#include <tapline/core/error.hpp>

#ifdef TAPLINE_HAS_LIBAV

#include "io/libav.hpp"

#include <algorithm>
#include <fstream>
#include <span>
#include <sstream>

namespace tapline {
namespace {

[[noreturn]] void refuse(const std::string& reason) {
    throw Error(ErrorCode::file_unreadable, reason);
}

/// The packets of a file's first audio stream. FFmpeg sees only the bytes: no name to guess from, and no way
/// to open anything else.
class Demuxer {
public:
    explicit Demuxer(const std::filesystem::path& path) : file_(path, std::ios::binary) {
        constexpr int buffer_bytes = 1 << 16;
        io_ = owned<AVIOContext>(
            av_.avio_alloc_context(static_cast<unsigned char*>(av_.av_malloc(buffer_bytes)), buffer_bytes, 0,
                                   &file_, read, nullptr, seek),
            [](AVIOContext** io) {
                Libav::get().av_freep(static_cast<void*>(&(*io)->buffer));
                Libav::get().avio_context_free(io);
            });
        AVFormatContext* opened = av_.avformat_alloc_context();
        if (opened == nullptr) {
            throw std::bad_alloc();
        }
        opened->pb = io_.get();
        opened->format_whitelist = av_.av_strdup("wav,w64,aiff,caf,flac,ogg,mp3,mov,aac");
        opened->protocol_whitelist = av_.av_strdup("none");
        if (av_.avformat_open_input(&opened, "", nullptr, nullptr) < 0) {
            refuse("it is no audio file of a known kind, or is cut short; restore it, or save it as WAV or "
                   "FLAC");
        }
        input = owned(opened, av_.avformat_close_input);
        const std::span streams{opened->streams, opened->nb_streams};
        const auto audio = std::ranges::find(streams, AVMEDIA_TYPE_AUDIO,
                                             [](const AVStream* each) { return each->codecpar->codec_type; });
        if (audio == streams.end()) {
            refuse("it holds no audio; name an audio file");
        }
        stream = *audio;
    }

    /// Null at the end.
    const AVPacket* next() {
        for (int result = 0; result != AVERROR_EOF;) {
            av_.av_packet_unref(packet_.get());
            result = av_.av_read_frame(input.get(), packet_.get());
            require_sound_audio(result >= 0 || result == AVERROR_EOF);
            if (result >= 0 && packet_->stream_index == stream->index) {
                return packet_.get();
            }
        }
        return nullptr;
    }

private:
    static int read(void* file, std::uint8_t* bytes, int count) {
        auto& in = *static_cast<std::ifstream*>(file);
        in.read(reinterpret_cast<char*>(bytes), count);
        return in.gcount() > 0 ? static_cast<int>(in.gcount()) : AVERROR_EOF;
    }

    static std::int64_t seek(void* file, std::int64_t offset, int from) {
        auto& in = *static_cast<std::ifstream*>(file);
        in.clear();
        if (from != SEEK_SET && from != SEEK_END) {
            return -1;
        }
        return in.seekg(offset, from == SEEK_SET ? std::ios::beg : std::ios::end).tellg();
    }

    const Libav& av_ = Libav::get();
    std::ifstream file_;
    std::shared_ptr<AVIOContext> io_;
    std::shared_ptr<AVPacket> packet_ = owned(av_.av_packet_alloc(), av_.av_packet_free);

public:
    std::shared_ptr<AVFormatContext> input;
    const AVStream* stream = nullptr;
};

/// Where an AAC stream's padding begins, once FFmpeg has dropped its priming.
std::optional<FrameCount> length_without_padding(const Demuxer& demuxer, int rate) {
    const AVStream& stream = *demuxer.stream;
    if (stream.codecpar->codec_id != AV_CODEC_ID_AAC ||
        !std::string_view{demuxer.input->iformat->name}.starts_with("mov")) {
        return std::nullopt;
    }
    // Apple's tag has, in hex, a zero, the priming, the padding and the length.
    const AVDictionaryEntry* tag = Libav::get().av_dict_get(demuxer.input->metadata, "iTunSMPB", nullptr, 0);
    std::istringstream words(tag == nullptr ? "" : tag->value);
    std::int64_t frames = 0;
    if (!(words >> std::hex >> frames >> frames >> frames >> frames) || frames <= 0) {
        frames =
            stream.duration > 0 ? Libav::get().av_rescale_q(stream.duration, stream.time_base, {1, rate}) : 0;
    }
    return frames > 0 ? std::optional<FrameCount>{frames} : std::nullopt;
}

} // namespace

SF_INFO decode_with_libav(const std::filesystem::path& path, const Container& container, const Spool& spool,
                          bool& lossy) {
    const Libav& av = Libav::get();
    Demuxer demuxer(path);
    const AVCodecParameters& stated = *demuxer.stream->codecpar;
    const AVCodec* codec = av.avcodec_find_decoder(stated.codec_id);
    const auto decoder = owned(av.avcodec_alloc_context3(codec), av.avcodec_free_context);
    decoder->pkt_timebase = demuxer.stream->time_base;
    // Otherwise a damaged packet is passed over, or guessed at.
    decoder->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
    if (codec == nullptr || av.avcodec_parameters_to_context(decoder.get(), &stated) < 0 ||
        av.avcodec_open2(decoder.get(), codec, nullptr) < 0) {
        refuse("there is no decoder for its audio; save it as WAV or FLAC");
    }
    lossy = (av.avcodec_descriptor_get(stated.codec_id)->props & AV_CODEC_PROP_LOSSLESS) == 0;

    const auto frame = owned(av.av_frame_alloc(), av.av_frame_free);
    std::optional<FrameCount> length = container.length;
    FrameCount position = FrameCount{0} - container.priming;
    SF_INFO info{};
    for (int result = 0; result != AVERROR_EOF;) {
        require_sound_audio(av.avcodec_send_packet(decoder.get(), demuxer.next()) >= 0);
        while ((result = av.avcodec_receive_frame(decoder.get(), frame.get())) >= 0) {
            if (info.channels == 0) {
                info = {.samplerate = frame->sample_rate, .channels = frame->ch_layout.nb_channels};
                length = length ? length : length_without_padding(demuxer, info.samplerate);
            } else if (info.samplerate != frame->sample_rate ||
                       info.channels != frame->ch_layout.nb_channels) {
                refuse("its rate or its channels change on the way; split it there");
            }
            const FrameCount frames = frame->nb_samples;
            const auto first = std::clamp<FrameCount>(FrameCount{0} - position, 0, frames);
            const auto last = length ? std::clamp<FrameCount>(*length - position, first, frames) : frames;
            const auto width = static_cast<std::size_t>(info.channels);
            const std::vector<float> samples = interleaved_floats(*frame);
            spool.append(std::span{samples}.subspan(first.size() * width, (last - first).size() * width));
            position += frames;
        }
        require_sound_audio(result == AVERROR(EAGAIN) || result == AVERROR_EOF);
    }
    require_sound_audio(info.channels > 0 &&
                        (stated.codec_id != AV_CODEC_ID_FLAC || position >= demuxer.stream->duration));
    return info;
}

} // namespace tapline

#else

SF_INFO tapline::decode_with_libav(const std::filesystem::path& /*path*/, const Container& /*container*/,
                                   const Spool& /*spool*/, bool& /*lossy*/) {
    throw Error(
        ErrorCode::file_unreadable,
        "it needs FFmpeg's libraries; install libavformat-dev and build Tapline again, or save it as WAV");
}

#endif
