#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/error.hpp>
#include <tapline/core/priming.hpp>

#include <functional>
#include <memory>

namespace tapline {

/// A higher quality has a longer filter, which costs more and gives a wider passband and less error.
enum class Quality : std::uint8_t { low, medium, high, max };

/// A change of sample rate. Any thread may call its functions.
struct Conversion {
    SampleRate from;
    SampleRate to;
    std::size_t channels = 1;
    Quality quality = Quality::high;
    PrimeMethod prime = PrimeMethod::normal;

    /// Returns how many input frames the filter needs on each side of its centre. They are 0 if the rates are
    /// equal.
    Priming priming() const;
    /// Returns the delay in output frames, which is seldom whole. It is 0 except with `PrimeMethod::none`.
    double latency() const;
};

/// Converts a stream's sample rate, pulling the input that it needs. The output does not depend on how the
/// calls are sized, and N frames become ceil(N x to / from). One thread may use it at a time.
class Converter {
public:
    /// Fills the view with the input from a sample time on, and returns how many frames it wrote. Returning
    /// fewer than were asked for ends the stream. With `PrimeMethod::pre`, the first time is negative. It is
    /// called inside `convert`, and must not throw.
    using Source = std::function<FrameCount(SampleTime, AudioView)>;

    /// [setup] `max_frames` is the most output that one request to the source serves; `convert` splits a
    /// longer call. Throws `invalid_format` for a rate or a channel count out of range, and `invalid_value`
    /// if there is no source or `max_frames` is below 1.
    Converter(const Conversion& conversion, Source source, FrameCount max_frames = 4096);
    Converter(Converter&&) noexcept;
    Converter& operator=(Converter&&) noexcept;
    ~Converter();

    /// [render] Fills `output`, which has the conversion's channels, and returns how many of its frames
    /// lie before the stream's end. The rest are silent.
    FrameCount convert(AudioView output) noexcept;

    /// [render] Forgets the stream. The next request starts at time 0 and primes again.
    void reset() noexcept;

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace tapline
