#pragma once

#include <tapline/io/audio_file.hpp>

#include <functional>
#include <optional>

namespace tapline::harness {

/// A stretch of an audio file, in all its channels or in one. It is read as it is needed, never held whole.
class Clip {
public:
    /// The whole file. Throws `file_unreadable`, as does any read that finds the file damaged.
    explicit Clip(const std::filesystem::path& file);

    /// `start` counts from this clip's start. The part may reach outside the file.
    Clip part(FrameCount start, FrameCount frames) const;
    /// A clip that is one channel already stays that channel.
    Clip channel(std::size_t index) const;
    /// The clip with up to this many more frames on each side, as far as its file has them.
    Clip widened(FrameCount frames) const;

    SampleRate rate() const { return reader_->format().rate; }
    std::size_t channels() const { return channel_ ? 1 : reader_->format().channels; }
    Format format() const { return {rate(), channels()}; }
    /// The reader's warning about the file, or empty.
    std::string warning() const { return reader_->warning(); }
    FrameCount frames() const { return frames_; }
    /// The frame of the file at which the clip starts.
    FrameCount start() const { return start_; }

    /// `from` counts from the clip's start. Frames outside the file are read as silence.
    AudioBuffer read(FrameCount from, FrameCount frames) const;
    AudioBuffer read() const { return read(0, frames_); }
    /// Calls `take` with each piece in order, and with the frame of the clip at which that piece starts.
    void for_each_piece(const std::function<void(ConstAudioView, FrameCount)>& take) const;
    /// Splits the clip into the fewest parts of about equal length that have at most `most` frames each.
    std::vector<Clip> split(FrameCount most) const;
    /// The same audio at another rate, which is written into a new file.
    Clip converted(SampleRate to, const std::filesystem::path& file) const;

private:
    std::filesystem::path file_;
    std::shared_ptr<AudioFileReader> reader_;
    FrameCount start_;
    FrameCount frames_;
    std::optional<std::size_t> channel_;
};

} // namespace tapline::harness
