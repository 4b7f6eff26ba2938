#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/format.hpp>

#include <filesystem>
#include <memory>
#include <string>

namespace tapline {

/// Streams an audio file as floats. Channels come in the order of WAV, and the encoder's delay is removed if
/// the file states it. Integers are scaled by a power of two: 16-bit ones by 1/32768. One thread may use a
/// reader at a time, and one that was moved from may only be assigned to or destroyed.
class AudioFileReader {
public:
    /// [setup] Opens the file, whose kind is told from its content. A file that does not state its exact
    /// length, or whose decoder cannot seek, is decoded once here. Throws `file_unreadable` if the file is
    /// missing, of no known kind, damaged or cut short.
    explicit AudioFileReader(const std::filesystem::path& path);
    AudioFileReader(AudioFileReader&&) noexcept;
    AudioFileReader& operator=(AudioFileReader&&) noexcept;
    ~AudioFileReader();

    /// Returns the rate, the channel count, and the layout of the speakers that the file states.
    Format format() const;
    /// Returns the exact number of frames.
    FrameCount length() const;
    /// Whether the codec is lossy, so that its decoder may give other bits on another machine.
    bool is_lossy() const;
    /// Returns a message, naming the file, if something had to be guessed or left out; and else an empty
    /// text.
    std::string warning() const;

    /// [render] Fills `audio`, which must have the file's channels, from `position` on. Frames outside the
    /// file are silent. It may wait for the disk. Returns false if the file turns out to be damaged or cut
    /// short.
    [[nodiscard]] bool read(SampleTime position, AudioView audio) noexcept;

private:
    class Decoder;
    std::unique_ptr<Decoder> decoder_;
};

/// Streams a 32-bit float WAV to disk. The file names its speakers unless the layout is the usual one, and
/// the same audio always gives the same bytes. One thread may use a writer at a time, and one that was moved
/// from may only be assigned to or destroyed.
class AudioFileWriter {
public:
    /// [setup] Creates the file, or empties it. It is an RF64 file if `expected_length` is too much for a
    /// WAV's 4 GB. Throws `invalid_format` or `file_unwritable`.
    AudioFileWriter(const std::filesystem::path& path, const Format& format, FrameCount expected_length = 0);
    AudioFileWriter(AudioFileWriter&&) noexcept;
    AudioFileWriter& operator=(AudioFileWriter&&) noexcept;
    ~AudioFileWriter();

    /// Appends the audio, and may wait for the disk. Throws `file_unwritable` if that fails, if the writer is
    /// closed, if the channel count differs, or if a WAV would pass 4 GB.
    void write(ConstAudioView audio);
    /// Finishes the file, or does nothing if it is closed already. Throws `file_unwritable`. The destructor
    /// finishes the file too, but cannot report a failure.
    void close();

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace tapline
