#include <tapline/core/time.hpp>

#include <numeric>

namespace tapline {
namespace {

using Wide = __int128_t;

Wide floor_divide(Wide dividend, Wide divisor) {
    const Wide quotient = dividend / divisor;
    return quotient * divisor > dividend ? quotient - 1 : quotient;
}

std::int64_t scale(std::int64_t value, std::int64_t numerator, std::int64_t denominator, Rounding rounding) {
    if (numerator == denominator) {
        return value;
    }
    std::int64_t bias = 0;
    if (rounding != Rounding::down) {
        bias = rounding == Rounding::up ? denominator - 1 : denominator / 2;
    }
    return static_cast<std::int64_t>(floor_divide((Wide{value} * numerator) + bias, denominator));
}

} // namespace

FrameCount rescale(FrameCount frames, SampleRate from, SampleRate to, Rounding rounding) noexcept {
    return scale(frames.count(), to.hz(), from.hz(), rounding);
}

SampleTime rescale(SampleTime time, SampleRate from, SampleRate to, Rounding rounding) noexcept {
    return time == SampleTime::never() ? time : SampleTime{scale(time.frame(), to.hz(), from.hz(), rounding)};
}

std::chrono::nanoseconds elapsed_at(SampleTime time, SampleRate rate) noexcept {
    return std::chrono::nanoseconds{scale(time.frame(), std::nano::den, rate.hz(), Rounding::nearest)};
}

Duration Duration::seconds(std::int64_t numerator, std::int64_t denominator) noexcept {
    const std::int64_t common = std::gcd(numerator, denominator);
    Duration duration;
    duration.numerator_ = numerator / common;
    duration.denominator_ = denominator / common;
    return duration;
}

Duration Duration::beats(std::int64_t numerator, std::int64_t denominator) noexcept {
    Duration duration = seconds(numerator, denominator);
    duration.in_beats_ = true;
    return duration;
}

FrameCount Duration::frames(SampleRate rate) const noexcept {
    return denominator_ == 0
               ? numerator_
               : scale(numerator_, rate.hz(), denominator_ * (in_beats_ ? 2 : 1), Rounding::nearest);
}

} // namespace tapline
