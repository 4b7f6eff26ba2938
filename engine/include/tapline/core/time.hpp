#pragma once

/// \file
/// Exact time. A `FrameCount` is a length, a `SampleTime` is a moment, and a `Duration` is a length as a user
/// wrote it, before its rate is known:
///
///     const FrameCount delay = Duration::seconds(1, 4).frames(SampleRate{48000}); // 12000
///     const SampleTime echo = SampleTime{100} + delay;
///
/// All of these are plain values. Nothing here allocates, locks or throws, so any thread may use it.

#include <chrono>
#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>

namespace tapline {

/// A number of frames. Any integer converts to one; a fraction does not.
class FrameCount {
public:
    constexpr FrameCount() = default;
    template <std::integral Integer>
    constexpr FrameCount(Integer count) : count_(static_cast<std::int64_t>(count)) {}

    /// The count, which may be negative.
    constexpr std::int64_t count() const { return count_; }
    /// The count as a container's size. The count must not be negative.
    constexpr std::size_t size() const { return static_cast<std::size_t>(count_); }

    friend constexpr auto operator<=>(FrameCount, FrameCount) = default;
    friend constexpr FrameCount operator+(FrameCount a, FrameCount b) { return a.count_ + b.count_; }
    friend constexpr FrameCount operator-(FrameCount a, FrameCount b) { return a.count_ - b.count_; }
    constexpr FrameCount& operator+=(FrameCount other) { return *this = *this + other; }
    constexpr FrameCount& operator-=(FrameCount other) { return *this = *this - other; }

private:
    std::int64_t count_ = 0;
};

/// The number of a frame on a stream's timeline. It may be negative.
class SampleTime {
public:
    constexpr SampleTime() = default;
    /// The frame that lies this far after frame 0.
    constexpr explicit SampleTime(FrameCount after_zero) : frame_(after_zero.count()) {}

    /// Later than any frame that is ever rendered, yet safe to add to and subtract from.
    static constexpr SampleTime never() { return SampleTime{std::int64_t{1} << 61}; }

    /// For scheduling: the first frame of the next render call. Add frames to it for a later one.
    static constexpr SampleTime immediately() { return SampleTime{-never().frame_}; }

    /// The frame's number.
    constexpr std::int64_t frame() const { return frame_; }

    friend constexpr auto operator<=>(SampleTime, SampleTime) = default;
    friend constexpr SampleTime operator+(SampleTime a, FrameCount b) { return SampleTime{a.frame_ + b}; }
    friend constexpr SampleTime operator-(SampleTime a, FrameCount b) { return SampleTime{a.frame_ - b}; }
    friend constexpr FrameCount operator-(SampleTime a, SampleTime b) { return a.frame_ - b.frame_; }
    constexpr SampleTime& operator+=(FrameCount frames) { return *this = *this + frames; }

private:
    std::int64_t frame_ = 0;
};

/// From `start` up to, and not including, `end`.
struct TimeRange {
    SampleTime start;
    SampleTime end = SampleTime::never();

    friend bool operator==(const TimeRange&, const TimeRange&) = default;
};

/// A whole number of frames a second, 48000 by default. Only `require_valid` holds it to the limits.
class SampleRate {
public:
    static constexpr std::int64_t lowest = 1'000;
    static constexpr std::int64_t highest = 768'000;

    constexpr SampleRate() = default;
    constexpr explicit SampleRate(std::int64_t hz) : hz_(hz) {}

    /// The rate in hertz.
    constexpr std::int64_t hz() const { return hz_; }
    /// The rate in hertz, for arithmetic.
    constexpr double as_double() const { return static_cast<double>(hz_); }

    friend constexpr auto operator<=>(SampleRate, SampleRate) = default;

private:
    std::int64_t hz_ = 48'000;
};

/// `nearest` rounds halves up.
enum class Rounding : std::uint8_t { down, nearest, up };

/// The same length, counted at another rate and rounded only once. Both rates must be positive.
FrameCount rescale(FrameCount frames, SampleRate from, SampleRate to, Rounding rounding) noexcept;
/// The same moment, counted at another rate. `SampleTime::never()` stays as it is.
SampleTime rescale(SampleTime time, SampleRate from, SampleRate to, Rounding rounding) noexcept;

/// How long after frame 0 a frame falls, to the nearest nanosecond.
std::chrono::nanoseconds elapsed_at(SampleTime time, SampleRate rate) noexcept;

/// One moment on a stream's clock and on the host's.
struct Timestamp {
    SampleTime sample_time;
    std::chrono::nanoseconds host_time{0};

    friend bool operator==(const Timestamp&, const Timestamp&) = default;
};

/// A time as it was stated: whole frames, or an exact fraction of seconds or of beats.
class Duration {
public:
    constexpr Duration() = default;
    /// A time in whole frames, of whichever rate it is used at.
    constexpr explicit Duration(FrameCount frames) : numerator_(frames.count()) {}
    /// A fraction of seconds, kept in lowest terms. `denominator` must be positive.
    static Duration seconds(std::int64_t numerator, std::int64_t denominator = 1) noexcept;
    /// A fraction of beats, which are quarter notes. `denominator` must be positive.
    static Duration beats(std::int64_t numerator, std::int64_t denominator = 1) noexcept;

    /// The nearest number of frames, with halves rounded up. Beats count at 120 a minute here; use
    /// `TempoMap::frames` to follow a tempo map.
    FrameCount frames(SampleRate rate) const noexcept;

    /// Whether the fraction counts beats, and not seconds.
    constexpr bool in_beats() const { return in_beats_; }
    /// The top of the fraction, or the number of frames.
    constexpr std::int64_t numerator() const { return numerator_; }
    /// The bottom of the fraction, or 0 for a time in frames.
    constexpr std::int64_t denominator() const { return denominator_; }

    friend bool operator==(const Duration&, const Duration&) = default;

private:
    // Isolation sends the private members to another process.
    friend struct WireFields;

    std::int64_t numerator_ = 0;
    std::int64_t denominator_ = 0;
    bool in_beats_ = false;
};

} // namespace tapline
