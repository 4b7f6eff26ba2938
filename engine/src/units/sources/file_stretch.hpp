#pragma once

#include <tapline/io/audio_file.hpp>
#include <tapline/unit/unit.hpp>

namespace tapline::units {

/// The part of an audio file that `path`, `offset` and `frames` name.
class FileStretch {
public:
    static std::vector<Field> fields();

    /// The reader may be shared between stretches of one file.
    FileStretch(const Settings& settings, std::shared_ptr<AudioFileReader> reader);

    /// [setup] Counts the times in the unit's frames. Throws if they lie outside the file.
    void resolve_times(const Unit& unit);

    Format format() const { return reader_->format(); }
    bool is_lossy() const { return reader_->is_lossy(); }
    std::string warning() const { return reader_->warning(); }
    FrameCount frames() const { return frames_; }
    /// Whether the file goes on after the stretch.
    bool is_excerpt() const { return offset_ + frames_ < SampleTime{reader_->length()}; }

    /// [render] Reads from `played` frames after the stretch's start, even outside the stretch. Returns false
    /// if the file is damaged.
    bool read(FrameCount played, AudioView audio) noexcept { return reader_->read(offset_ + played, audio); }
    /// The message for that failure, made in advance because rendering cannot allocate.
    const std::string& damage() const { return damage_; }

private:
    std::shared_ptr<AudioFileReader> reader_;
    Duration stated_offset_;
    std::optional<Duration> stated_frames_;
    SampleTime offset_;
    FrameCount frames_ = 1;
    std::string damage_;
};

/// Throws `file_unreadable`, also for a file with no audio.
std::shared_ptr<AudioFileReader> open_audio(const std::string& path);
/// Whether one file can follow another in a stream. One that states no speakers fits any that are stated.
bool can_follow(const Format& first, const Format& next);
/// Reads a whole file. Throws `file_unreadable` if it is damaged.
AudioBuffer load_audio(AudioFileReader& reader, const std::string& path);

} // namespace tapline::units
