#pragma once

#include <tapline/core/time.hpp>

#include <vector>

namespace tapline {

/// A time signature, such as 6/8. A beat is a quarter note whatever the signature.
struct TimeSignature {
    int numerator = 4;
    int denominator = 4;

    /// The length in beats of the note that the signature counts, which is 0.5 in 6/8.
    double pulse() const { return 4.0 / denominator; }
    /// The length of a bar in beats, which is 3 in 6/8.
    double bar() const { return 4.0 * numerator / denominator; }

    friend bool operator==(TimeSignature, TimeSignature) = default;
};

/// The music at one frame. A beat falls on the frame nearest to it.
struct MusicalContext {
    /// In beats a minute.
    double tempo = 0;
    TimeSignature signature;
    /// How many beats have passed since the start of the piece.
    double beat = 0;
    /// The frames until the next whole beat, or 0 if one falls on this frame.
    FrameCount to_next_beat;
    /// The beat that the current bar began on.
    double downbeat = 0;
    /// The number of the current bar, counted from 0.
    std::int64_t bar = 0;
};

/// Where beats lie in time. It starts at 120 beats a minute in 4/4, and changes in steps.
///
/// The two setters are [setup] calls. The rest only read, and any thread may call them, also while rendering.
class TempoMap {
public:
    /// Sets the tempo from a beat on. Throws `invalid_value` for a tempo outside 1 to 1000, or for a beat
    /// before that of the last tempo.
    void set_tempo(double beat, double beats_a_minute);
    /// Sets the signature from a beat on, where a new bar begins. Throws `invalid_value` unless it is 1 to 64
    /// over a power of two up to 64, or for a beat before that of the last signature.
    void set_signature(double beat, TimeSignature signature);

    /// The position of the frame that is nearest to a beat.
    SampleTime frame_at(double beat, SampleRate rate) const noexcept;
    /// The beat at a position, with its fraction.
    double beat_at(SampleTime position, SampleRate rate) const noexcept;
    /// Any duration in frames. One in beats begins at `from`, and takes the tempos that follow.
    FrameCount frames(Duration length, SampleRate rate, Duration from = {}) const noexcept;

    /// The tempo, the beat and the bar at a position.
    MusicalContext at(SampleTime position, SampleRate rate) const noexcept;
    /// The first frame after `position` at which a tempo or a signature is set, or `SampleTime::never()`.
    SampleTime next_change(SampleTime position, SampleRate rate) const noexcept;
    /// The last of the beats `origin + k * step` that falls on or before `position`. `step` must be positive.
    double last_on_grid(double origin, double step, SampleTime position, SampleRate rate) const noexcept;

private:
    // Isolation sends the private members to another process.
    friend struct WireFields;

    struct Tempo {
        double beat = 0;
        double seconds = 0;
        double beats_a_minute = 120;
    };

    struct Metre {
        double beat = 0;
        TimeSignature signature;
        std::int64_t first_bar = 0;
    };

    std::vector<Tempo> tempos_{Tempo{}};
    std::vector<Metre> metres_{Metre{}};
};

} // namespace tapline
