#pragma once

#include <tapline/core/time.hpp>

#include <vector>

namespace tapline {

struct TimeSignature {
    int numerator = 4;
    int denominator = 4;

    /// In beats, which are quarter notes whatever the signature.
    double pulse() const { return 4.0 / denominator; }
    double bar() const { return 4.0 * numerator / denominator; }

    friend bool operator==(TimeSignature, TimeSignature) = default;
};

/// The music at one frame. A beat falls on the frame nearest to it.
struct MusicalContext {
    /// Beats a minute.
    double tempo = 0;
    TimeSignature signature;
    double beat = 0;
    /// 0 on a beat.
    FrameCount to_next_beat;
    /// The beat that the current bar began on.
    double downbeat = 0;
    /// Counted from 0.
    std::int64_t bar = 0;
};

/// Where beats lie in time. It starts at 120 a minute in 4/4, and changes in steps.
class TempoMap {
public:
    /// Each holds from a beat on. Give each kind in order of beats; they throw `invalid_value` otherwise.
    void set_tempo(double beat, double beats_a_minute);
    /// A new bar begins there.
    void set_signature(double beat, TimeSignature signature);

    SampleTime frame_at(double beat, SampleRate rate) const noexcept;
    double beat_at(SampleTime position, SampleRate rate) const noexcept;
    /// Any duration in frames. One in beats takes the tempos that follow `from`.
    FrameCount frames(Duration length, SampleRate rate, Duration from = {}) const noexcept;

    MusicalContext at(SampleTime position, SampleRate rate) const noexcept;
    /// The first frame after `position` with another tempo or signature.
    SampleTime next_change(SampleTime position, SampleRate rate) const noexcept;
    /// The last of the beats `origin + k * step` that falls on or before `position`.
    double last_on_grid(double origin, double step, SampleTime position, SampleRate rate) const noexcept;

private:
    friend struct PrivateAccess;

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
