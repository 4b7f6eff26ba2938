#pragma once

/// \file
/// A timeline tells every unit the tempo, and where the transport is. This one jumps back after a second:
///
///     auto timeline = std::make_shared<Timeline>(SampleRate{48000});
///     timeline->seek(SampleTime{48000}, SampleTime{0});
///     engine.set_timeline(timeline);

#include <tapline/core/tempo_map.hpp>

#include <optional>

namespace tapline {

/// The transport at one frame, counted at the rate that was asked for.
struct Transport {
    /// The transport started, stopped, jumped or changed in any other way at this very frame.
    bool changed = false;
    bool moving = true;
    bool recording = false;
    bool cycling = false;
    /// The place in the piece. It equals the sample time until the transport first stops or jumps.
    SampleTime position;
    /// Where the cycle starts and ends, in beats, while `cycling`.
    double cycle_start = 0;
    double cycle_end = 0;
    /// The sample time of the next change.
    SampleTime until = SampleTime::never();
    /// The sample time at which it next starts, stops or jumps.
    SampleTime continuous_until = SampleTime::never();
};

/// The host's tempo map and transport, as a function of the sample time. The transport starts at position 0
/// and moving. To steer it while rendering, override `transport`.
///
/// Make all changes before a unit has the timeline, and in order of time: each throws `invalid_value` if `at`
/// is before 0 or before the last change.
class Timeline {
public:
    /// `rate` is the rate at which the changes below count their frames.
    explicit Timeline(SampleRate rate = {}, TempoMap tempo = {}) : rate_(rate), tempo_(std::move(tempo)) {}
    Timeline(const Timeline&) = default;
    Timeline& operator=(const Timeline&) = default;
    virtual ~Timeline() = default;

    /// [setup] The transport jumps to `position` at the sample time `at`.
    void seek(SampleTime at, SampleTime position);
    /// [setup] The transport starts or stops at that sample time, and keeps its position.
    void set_moving(SampleTime at, bool moving);
    /// [setup] Recording begins or ends at that sample time.
    void set_recording(SampleTime at, bool recording);
    /// [setup] From that sample time on, the transport jumps to the cycle's start on reaching its end; from
    /// beyond the end, it carries on. No cycle switches that off. Throws `invalid_value` for an empty cycle.
    void set_cycle(SampleTime at, std::optional<TimeRange> cycle);

    /// [any thread] The tempo map, which counts from position 0.
    const TempoMap& tempo() const { return tempo_; }
    /// [render] The transport at a sample time. Both count frames at `rate`, which may be any unit's.
    virtual Transport transport(SampleTime time, SampleRate rate) const noexcept;
    /// [any thread] The sample time from which nothing before `position` is played again, at `rate`. It is
    /// `SampleTime::never()` if a cycle keeps the transport before that position.
    SampleTime time_when_past(SampleTime position, SampleRate rate) const noexcept;

private:
    // Isolation sends the private members to another process.
    friend struct WireFields;

    /// The transport from one change to the next. A cycle's jumps are worked out, not stored.
    struct Stretch {
        SampleTime start;
        /// The sample time at which it last started, stopped or jumped, and its position then.
        SampleTime anchor;
        SampleTime anchor_position;
        bool moving = true;
        bool recording = false;
        std::optional<TimeRange> cycle;

        SampleTime position_at(SampleTime time) const noexcept;
        /// The sample time at which it first reaches the cycle's end, or never.
        SampleTime wrap() const noexcept;
        /// The part between two jumps of the cycle that holds `time`.
        Stretch lap_at(SampleTime time) const noexcept;
    };

    Stretch& stretch_from(SampleTime at);

    SampleRate rate_;
    TempoMap tempo_;
    std::vector<Stretch> stretches_{Stretch{}};
};

} // namespace tapline
