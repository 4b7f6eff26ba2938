#pragma once

#include "io/file_bytes.hpp"
#include "io/libav.hpp"

namespace tapline {

/// The packets of a file's first audio stream. FFmpeg sees only the bytes: no name to guess from, and no way
/// to open anything else. Every call throws `file_unreadable`, with a reason that does not name the file.
class Demuxer {
public:
    explicit Demuxer(const FileBytes& file);
    Demuxer(const Demuxer&) = delete;
    Demuxer& operator=(const Demuxer&) = delete;
    ~Demuxer() = default;

    /// Returns the next packet, which is valid until the next call, or null at the end.
    const AVPacket* next();

    /// Returns the first of FFmpeg's names for the kind of file, such as "mov".
    std::string_view kind() const;
    const AVFormatContext& input() const { return *input_; }
    const AVStream& stream() const { return *stream_; }
    std::size_t audio_streams() const;

private:
    const AVInputFormat* probe() const;
    const AVStream* first_audio() const;

    const Libav& av_ = Libav::get();
    ByteStream file_;
    std::shared_ptr<AVIOContext> io_;
    std::shared_ptr<AVPacket> packet_ = owned(av_.av_packet_alloc(), av_.av_packet_free);
    std::shared_ptr<AVFormatContext> input_;
    const AVStream* stream_ = nullptr;
    /// The offsets at which the file's trailing zeros begin, and at which the last packet ended.
    std::int64_t padding_start_;
    std::int64_t reached_ = 0;
};

} // namespace tapline
