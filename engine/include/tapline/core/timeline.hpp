#pragma once

#include <tapline/core/tempo_map.hpp>

#include <optional>

namespace tapline {

/// The transport at one frame, counted at the rate that was asked for.
struct Transport {
    /// This is the first frame since it started, stopped, jumped or had any of the rest changed.
    bool changed = false;
    bool moving = true;
    bool recording = false;
    bool cycling = false;
    /// In the piece. It equals the sample time until the transport first stops or jumps.
    SampleTime position;
    /// In beats, while cycling.
    double cycle_start = 0;
    double cycle_end = 0;
    /// The sample time of the next change.
    SampleTime until = SampleTime::never();
    /// The sample time at which it next starts, stops or jumps.
    SampleTime continuous_until = SampleTime::never();
};

/// The host's tempo map and transport, as a function of the sample time. The transport starts at position
/// 0 and moving. To steer it while rendering, override `transport`.
class Timeline {
public:
    /// The changes below count frames at `rate`.
    explicit Timeline(SampleRate rate = {}, TempoMap tempo = {}) : rate_(rate), tempo_(std::move(tempo)) {}
    Timeline(const Timeline&) = default;
    Timeline& operator=(const Timeline&) = default;
    virtual ~Timeline() = default;

    /// [setup] Give changes in order of time; they throw `invalid_value` otherwise.
    void seek(SampleTime at, SampleTime position);
    void set_moving(SampleTime at, bool moving);
    void set_recording(SampleTime at, bool recording);
    /// On reaching the cycle's end, the transport jumps to its start. From beyond the end, it carries on.
    void set_cycle(SampleTime at, std::optional<TimeRange> cycle);

    const TempoMap& tempo() const { return tempo_; }
    /// [render]
    virtual Transport transport(SampleTime time, SampleRate rate) const noexcept;
    /// The sample time from which nothing before `position` is played again; it may be never.
    SampleTime time_when_past(SampleTime position, SampleRate rate) const noexcept;

private:
    friend struct PrivateAccess;

    /// The transport from one change to the next. A cycle's jumps are worked out, not stored.
    struct Stretch {
        SampleTime start;
        /// When it last started, stopped or jumped, and to which position.
        SampleTime anchor;
        SampleTime anchor_position;
        bool moving = true;
        bool recording = false;
        std::optional<TimeRange> cycle;

        SampleTime position_at(SampleTime time) const noexcept;
        /// When it reaches the cycle's end.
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
