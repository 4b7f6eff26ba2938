#pragma once

#include "core/speakers.hpp"
#include "io/containers/integer_samples.hpp"
#include "io/file_bytes.hpp"
#include "io/file_errors.hpp"

#include <optional>
#include <string>
#include <vector>

namespace tapline {

/// What a file's headers and chunks state, where the decoding libraries miss it or get it wrong.
struct Container {
    enum class Reader : std::uint8_t { libsndfile, libav };

    /// What a decoder gets to see: the file without its tags and, where that is known, its padding.
    FileBytes bytes;
    /// The library to try first. What libsndfile refuses goes on to libFLAC or FFmpeg.
    Reader reader = Reader::libsndfile;
    /// It is set where no library reads the samples correctly, so that Tapline decodes them itself.
    std::optional<IntegerSamples> integers;
    /// The speaker of each channel, in stored order. It is empty if the file does not say.
    Speakers speakers;
    /// The encoder's delay, and the length of the audio after it if the file states that.
    FrameCount priming;
    std::optional<FrameCount> length;
    /// Whether it is an MP4 in fragments, whose stated duration includes the encoder's delay.
    bool is_fragmented = false;
    std::vector<std::string> warnings;
};

/// Tells the kind of file from its content, and inspects it. An unknown kind gets the defaults. Calls
/// `refuse_file` if the file is cut short, damaged or made of several.
Container inspect_container(const std::filesystem::path& path);

// There is one inspector for each kind. Each gets the file without its tags.

Container inspect_wav(const FileBytes& file);
Container inspect_aiff(const FileBytes& file);
Container inspect_caf(const FileBytes& file);
Container inspect_mp4(const FileBytes& file);
Container inspect_ogg(const FileBytes& file);
Container inspect_flac(const FileBytes& file);
Container inspect_matroska(const FileBytes& file);
/// Returns none if the file is neither AC-3 nor an MPEG transport stream.
std::optional<Container> inspect_stream(const FileBytes& file);
/// Returns none if the bytes do not begin with a frame of MPEG audio.
std::optional<Container> inspect_mpeg(const FileBytes& whole, bool may_end_inside_a_frame = false);

/// Reads Core Audio's `AudioChannelLayout`, which CAF, AIFF and QuickTime files hold.
Speakers speakers_in_core_audio_layout(const FileBytes& layout);

/// Whether a stated size is a placeholder. A program that writes to a pipe cannot know the size, and states
/// about 2 or 4 GB.
bool is_unknown_size(std::uint64_t size);
/// Whether audio that runs to the end of the file stops inside a frame. One byte of padding to an even size
/// is allowed.
bool ends_inside_a_frame(const FileBytes& audio, std::uint64_t frame_bytes);
/// Whether the four bytes there could name a chunk, and so are no padding.
bool is_chunk_name(const FileBytes& file, std::uint64_t at);
/// Adds a warning unless the rate is a whole number of hertz.
void note_fractional_rate(double stated, double played, Container& container);

} // namespace tapline
