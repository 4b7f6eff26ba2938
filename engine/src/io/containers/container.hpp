#pragma once

#include "core/speakers.hpp"
#include "io/file_bytes.hpp"
#include "io/integer_samples.hpp"

#include <optional>

namespace tapline {

/// What a file's framing says, and its decoders miss.
struct Container {
    enum class Reader : std::uint8_t { libsndfile, libav };

    /// What a decoder gets to see: the file without its tags and, where that is known, its padding.
    FileBytes bytes;
    /// The first to try. What libsndfile refuses goes on to libFLAC or FFmpeg.
    Reader reader = Reader::libsndfile;
    /// Set where no library reads the samples rightly, so that they are decoded here.
    std::optional<IntegerSamples> integers;
    /// Of each channel as it is stored. It is empty if the file does not say.
    Speakers speakers;
    /// The encoder's delay, and the frames after it that count.
    FrameCount priming;
    std::optional<FrameCount> length;
    std::vector<std::string> warnings;
};

/// Goes by the content; a kind that it does not know gets the defaults. Throws `file_unreadable`, with a
/// reason that does not name the file, for one that is cut short, damaged or made of several.
Container inspect_container(const std::filesystem::path& path);

// One for each kind. They get the file without its tags.

Container inspect_wav(const FileBytes& file);
Container inspect_aiff(const FileBytes& file);
Container inspect_caf(const FileBytes& file);
Container inspect_mp4(const FileBytes& file);
Container inspect_ogg(const FileBytes& file);
Container inspect_flac(const FileBytes& file);
Container inspect_matroska(const FileBytes& file);
/// None if it is neither AC-3 nor an MPEG transport stream.
std::optional<Container> inspect_stream(const FileBytes& file);
/// None if the bytes do not begin with a frame of MPEG audio.
std::optional<Container> inspect_mpeg(const FileBytes& whole, bool may_end_inside_a_frame = false);

/// Reads Core Audio's `AudioChannelLayout`, which CAF, AIFF and QuickTime files hold.
Speakers speakers_in_core_audio_layout(const FileBytes& layout);

/// A program that writes to a pipe cannot know the size, and puts down about 2 or 4 GB.
bool is_unknown_size(std::uint64_t size);
/// For audio that goes on to the end of the file, which may be padded to an even size.
bool ends_inside_a_frame(const FileBytes& audio, std::uint64_t frame_bytes);
/// Whether the four bytes there could name a chunk, and so are no padding.
bool is_chunk_name(const FileBytes& file, std::uint64_t at);
/// Adds a warning unless the rate is a whole number of hertz.
void note_fractional_rate(double stated, double played, Container& container);

[[noreturn]] void refuse_file(const std::string& reason);
/// Each throws its reason unless the condition holds.
void require_whole(bool whole);
void require_sound_audio(bool sound);
void require_one_format(bool unchanged);
void require_one_stream(bool alone);

} // namespace tapline
