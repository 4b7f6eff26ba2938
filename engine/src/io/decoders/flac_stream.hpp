#pragma once

#include "io/file_bytes.hpp"

#include <tapline/core/format.hpp>

#include <FLAC/stream_decoder.h>

#include <optional>
#include <vector>

namespace tapline {

/// Reads a FLAC file through libFLAC, one FLAC frame at a time.
class FlacStream {
public:
    struct Frame {
        Format format;
        FrameCount frames;
        /// The offset in the file just after it.
        std::uint64_t end = 0;
    };

    /// Reads the metadata. Throws `file_unreadable` with a reason that does not name the file.
    explicit FlacStream(const FileBytes& file);
    FlacStream(const FlacStream&) = delete;
    FlacStream& operator=(const FlacStream&) = delete;
    ~FlacStream() = default;

    /// Checks the next frame without decoding it. Returns none at the end, and at bytes that are no valid
    /// frame.
    std::optional<Frame> skip();
    /// Does the same, and leaves the frame's interleaved samples in `samples`.
    std::optional<Frame> decode();

    /// These three come from the metadata. The length is 0 if it is unknown.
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
    bool is_too_deep_ = false;
    std::unique_ptr<FLAC__StreamDecoder, void (*)(FLAC__StreamDecoder*)> decoder_{
        FLAC__stream_decoder_new(), FLAC__stream_decoder_delete};
};

} // namespace tapline
