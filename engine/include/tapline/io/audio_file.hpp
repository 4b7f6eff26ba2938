#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/format.hpp>

#include <filesystem>
#include <memory>

namespace tapline {

/// Streams an audio file as floats, with its channels in the order of WAV and without the encoder's delay, if
/// it states that. Integers are scaled by a power of two: 16-bit by 1/32768.
class AudioFileReader {
public:
    /// [setup] Throws `file_unreadable`. Decodes the file once if it does not state its exact length.
    explicit AudioFileReader(const std::filesystem::path& path);
    AudioFileReader(AudioFileReader&&) noexcept;
    AudioFileReader& operator=(AudioFileReader&&) noexcept;
    ~AudioFileReader();

    /// Its layout is that of the speakers which the file states.
    Format format() const;
    FrameCount length() const;
    /// Its decoder may give other bits on another machine.
    bool is_lossy() const;
    /// What the file leaves open, or states and does not get; else empty. It names the file.
    std::string warning() const;

    /// Reads the frames from `position` on, with silence for any outside the file.
    /// False if the file turns out to be damaged or cut short.
    [[nodiscard]] bool read(SampleTime position, AudioView audio) noexcept;

private:
    class Decoder;
    std::unique_ptr<Decoder> decoder_;
};

/// Streams a 32-bit float WAV to disk, which names its speakers unless the layout is the usual one. The same
/// audio always gives the same bytes. Every call throws `file_unwritable` on failure.
class AudioFileWriter {
public:
    /// The file is RF64 if `expected_length` is too much for a WAV's 4 GB.
    AudioFileWriter(const std::filesystem::path& path, const Format& format, FrameCount expected_length = 0);
    AudioFileWriter(AudioFileWriter&&) noexcept;
    AudioFileWriter& operator=(AudioFileWriter&&) noexcept;
    ~AudioFileWriter();

    void write(ConstAudioView audio);
    /// Finishes the file. The destructor does too, but cannot report a failure.
    void close();

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace tapline
