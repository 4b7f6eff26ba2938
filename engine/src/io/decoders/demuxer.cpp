#ifdef TAPLINE_HAS_LIBAV

#include "io/decoders/demuxer.hpp"

#include "io/file_errors.hpp"

#include <algorithm>
#include <array>

namespace tapline {
namespace {

[[noreturn]] void refuse_unknown_kind() {
    refuse_file(
        "it is no audio file of a known kind, or is cut short; restore it, or save it as WAV or FLAC");
}

bool is_audio(const AVStream* stream) {
    return stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;
}

int read_bytes(void* file, std::uint8_t* bytes, int count) {
    const std::size_t got = static_cast<ByteStream*>(file)->read(bytes, static_cast<std::size_t>(count));
    return got > 0 ? static_cast<int>(got) : AVERROR_EOF;
}

std::int64_t seek_bytes(void* file, std::int64_t offset, int from) {
    ByteStream& stream = *static_cast<ByteStream*>(file);
    return from == AVSEEK_SIZE ? static_cast<std::int64_t>(stream.bytes.size()) : stream.seek(offset, from);
}

} // namespace

Demuxer::Demuxer(const FileBytes& file)
    : file_{file}, padding_start_(static_cast<std::int64_t>(file.end_before_zeros())) {
    constexpr int buffer_bytes = 1 << 16;
    io_ = owned<AVIOContext>(av_.avio_alloc_context(static_cast<unsigned char*>(av_.av_malloc(buffer_bytes)),
                                                    buffer_bytes, 0, &file_, read_bytes, nullptr, seek_bytes),
                             [](AVIOContext** io) {
                                 Libav::get().av_freep(static_cast<void*>(&(*io)->buffer));
                                 Libav::get().avio_context_free(io);
                             });
    const AVInputFormat* format = probe();
    AVFormatContext* opened = av_.avformat_alloc_context();
    if (opened == nullptr) {
        throw std::bad_alloc();
    }
    opened->pb = io_.get();
    opened->protocol_whitelist = av_.av_strdup("none");
    opened->io_open = [](AVFormatContext*, AVIOContext**, const char*, int, AVDictionary**) {
        return AVERROR(EPERM);
    };
    if (av_.avformat_open_input(&opened, "", format, nullptr) < 0) {
        refuse_unknown_kind();
    }
    input_ = owned(opened, av_.avformat_close_input);
    // A transport stream reveals its streams, and a bare stream its format, only once some of it is read. MP3
    // and ADTS are decoded without that.
    if (first_audio() == nullptr ||
        (first_audio()->codecpar->sample_rate == 0 && kind() != "mp3" && kind() != "aac")) {
        av_.avformat_find_stream_info(opened, nullptr);
    }
    stream_ = first_audio();
    if (stream_ == nullptr) {
        refuse_file("it holds no audio; name an audio file");
    }
}

const AVInputFormat* Demuxer::probe() const {
    constexpr std::array<std::string_view, 7> lists_of_files{
        "concat", "dash", "hls", "imf", "sdp", "vobsub", "webm_dash_manifest"};
    const AVInputFormat* format = nullptr;
    const int score = av_.av_probe_input_buffer2(io_.get(), &format, "", nullptr, 0, 0);
    // Almost any bytes get a low score for some kind, so a low score is refused. A very short MP3 or ADTS
    // file scores no higher, and is known by its sync word.
    if (score < 0 || (score < AVPROBE_SCORE_RETRY && file_.bytes.number(0, 2) < 0xFFE0)) {
        refuse_unknown_kind();
    }
    if (std::ranges::count(lists_of_files, format->name) > 0) {
        refuse_file("it is no audio file of a known kind but a playlist, which is not followed; name one of "
                    "its files");
    }
    return format;
}

const AVStream* Demuxer::first_audio() const {
    const std::span streams{input_->streams, input_->nb_streams};
    const auto audio = std::ranges::find_if(streams, is_audio);
    return audio == streams.end() ? nullptr : *audio;
}

std::size_t Demuxer::audio_streams() const {
    return static_cast<std::size_t>(
        std::ranges::count_if(std::span{input_->streams, input_->nb_streams}, is_audio));
}

std::string_view Demuxer::kind() const {
    const std::string_view names = input_->iformat->name;
    return names.substr(0, names.find(','));
}

const AVPacket* Demuxer::next() {
    while (true) {
        av_.av_packet_unref(packet_.get());
        const int result = av_.av_read_frame(input_.get(), packet_.get());
        const bool is_in_padding = reached_ >= padding_start_;
        if (result == AVERROR_EOF || (result < 0 && is_in_padding)) {
            return nullptr;
        }
        require_intact_audio(result >= 0);
        if (packet_->stream_index == stream_->index) {
            // FFmpeg marks a short last packet as corrupt, but for uncompressed samples that is normal.
            require_intact_audio((packet_->flags & AV_PKT_FLAG_CORRUPT) == 0 ||
                                 av_.av_get_exact_bits_per_sample(stream_->codecpar->codec_id) > 0);
            reached_ = std::max(reached_, packet_->pos + packet_->size);
            return packet_.get();
        }
    }
}

} // namespace tapline

#endif
