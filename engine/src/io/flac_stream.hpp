#pragma once

#include "io/file_bytes.hpp"

#include <tapline/core/format.hpp>

#include <FLAC/stream_decoder.h>

#include <optional>
#include <vector>

namespace tapline {

/// A FLAC file, a frame at a time, through libFLAC.
class FlacStream {
public:
    struct Frame {
        Format format;
        FrameCount frames;
        /// Where it ends in the file.
        std::uint64_t end = 0;
    };

    /// Reads the metadata. Throws `file_unreadable` with a reason that does not name the file.
    explicit FlacStream(const FileBytes& file);
    FlacStream(const FlacStream&) = delete;
    FlacStream& operator=(const FlacStream&) = delete;
    ~FlacStream() = default;

    /// Checks the next frame without decoding it. None at the end, and at bytes that are no sound frame.
    std::optional<Frame> skip();
    /// The same, and leaves the frame's interleaved samples in `samples`.
    std::optional<Frame> decode();

    /// As the metadata states them. The length is 0 where it is unknown.
    Format format;
    std::uint64_t stated_length = 0;
    std::optional<std::uint64_t> channel_mask;
    std::vector<float> samples;

private:
    std::optional<Frame> frame_after(FLAC__bool result) const;
    void take_metadata(const FLAC__StreamMetadata& block);
    void take_samples(const FLAC__FrameHeader& header, const FLAC__int32* const* channels);

    ByteStream stream_;
    bool has_failed_ = false;
    std::unique_ptr<FLAC__StreamDecoder, void (*)(FLAC__StreamDecoder*)> decoder_{
        FLAC__stream_decoder_new(), FLAC__stream_decoder_delete};
};

} // namespace tapline
