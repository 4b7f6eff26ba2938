#pragma once

#include <tapline/io/audio_file.hpp>

#include <functional>
#include <optional>

namespace tapline::harness {

/// A stretch of an audio file, in all its channels or in one. It is read as it is needed, never held whole.
class Clip {
public:
    /// Throws `file_unreadable`, as reading does.
    explicit Clip(const std::filesystem::path& file);

    Clip part(FrameCount start, FrameCount frames) const;
    Clip channel(std::size_t index) const;
    /// With up to this many more of its file's frames on each side.
    Clip widened(FrameCount frames) const;

    SampleRate rate() const { return reader_->format().rate; }
    std::size_t channels() const { return channel_ ? 1 : reader_->format().channels; }
    Format format() const { return {rate(), channels()}; }
    /// What the file leaves open, or empty.
    std::string warning() const { return reader_->warning(); }
    FrameCount frames() const { return frames_; }
    /// In its file.
    FrameCount start() const { return start_; }

    /// With silence for any frames outside the file.
    AudioBuffer read(FrameCount from, FrameCount frames) const;
    AudioBuffer read() const { return read(0, frames_); }
    /// Each piece comes with its first frame in the clip.
    void for_each_piece(const std::function<void(ConstAudioView, FrameCount)>& take) const;
    /// As few parts of about one length as have at most this many frames.
    std::vector<Clip> split(FrameCount most) const;

private:
    std::filesystem::path file_;
    std::shared_ptr<AudioFileReader> reader_;
    FrameCount start_;
    FrameCount frames_;
    std::optional<std::size_t> channel_;
};

} // namespace tapline::harness
