#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/error.hpp>
#include <tapline/core/priming.hpp>

#include <functional>
#include <memory>

namespace tapline {

enum class Quality : std::uint8_t { low, medium, high, max };

struct Conversion {
    SampleRate from;
    SampleRate to;
    std::size_t channels = 1;
    Quality quality = Quality::high;
    PrimeMethod prime = PrimeMethod::normal;

    /// In input frames; none when the rates are equal.
    Priming priming() const;
    /// In output frames, and seldom whole. Only `PrimeMethod::none` has any.
    double latency() const;
};

/// Converts a stream's sample rate, pulling the input that it needs. The output does not depend on how
/// the calls are sized, and N frames become ceil(N x to / from).
class Converter {
public:
    /// Fills the view with the input from a sample time on, which is negative for leading frames, and
    /// returns how many frames it wrote. Fewer than were asked for ends the stream. It must not throw.
    using Source = std::function<FrameCount(SampleTime, AudioView)>;

    /// [setup] `max_frames` is the most that is converted for one request to the source.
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
