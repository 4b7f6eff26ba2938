#pragma once

#include <tapline/core/audio_buffer.hpp>

#include <deque>
#include <optional>

namespace tapline {

/// An output queue's decoded audio, laid out on the queue's time, and its volume.
class Playlist {
public:
    struct Piece {
        AudioBuffer decoded;
        /// The decoded audio without its trims.
        ConstAudioView kept;
        SampleTime start;
        /// Until the piece begins, the volume that it brings. Once it has ended, the volume that it had.
        std::optional<float> volume;

        SampleTime end() const { return start + kept.frames(); }
    };

    /// A piece can still be read for `memory` frames after its end, since a filter looks back.
    explicit Playlist(FrameCount memory) : memory_(memory) {}

    /// Whether every piece has ended.
    bool is_over() const { return ended_ == pieces_.size(); }
    /// Where the last piece ends or ended, if there has been one since `clear`.
    std::optional<SampleTime> end() const { return end_; }
    /// How many frames of the pieces lie at or after `now`.
    FrameCount frames_from(SampleTime now) const;
    /// The first time after `now` at which a piece begins or ends, or never.
    SampleTime next_change(SampleTime now) const;
    float volume() const { return volume_; }

    /// Appends a piece, which must not start before `end`.
    void add(Piece piece);
    /// Forgets all pieces, and keeps the volume.
    void clear();
    /// Sets the volume of all that sounds, up to the next piece that brings its own.
    void set_volume(float volume);
    /// Ends the pieces that lie wholly before `now`.
    void pass(SampleTime now);
    /// Takes the volume of the piece that is about to sound at `now`, if it brings one.
    void begin(SampleTime now);

    /// Writes the pieces from `time` on, each at its volume, and leaves the frames between them alone.
    void read(SampleTime time, AudioView audio) const;

private:
    FrameCount memory_;
    std::deque<Piece> pieces_;
    /// How many of the first pieces have ended.
    std::size_t ended_ = 0;
    std::optional<SampleTime> end_;
    float volume_ = 1;
};

} // namespace tapline
