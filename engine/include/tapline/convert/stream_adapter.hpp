#pragma once

#include <tapline/convert/converter.hpp>
#include <tapline/core/format.hpp>

namespace tapline {

/// Brings a stream that is handed over, and cannot be pulled, to another rate and channel count.
class StreamAdapter {
public:
    /// [setup] `prime` is `none` for live audio, or `normal` to keep the timing and get the output later.
    StreamAdapter(const Format& from, const Format& to, PrimeMethod prime, FrameCount max_frames);
    StreamAdapter(StreamAdapter&&) noexcept;
    StreamAdapter& operator=(StreamAdapter&&) noexcept;
    ~StreamAdapter();

    /// [render] Takes up to `max_frames`. Returns the output that they complete, valid until the next call.
    ConstAudioView push(ConstAudioView audio) noexcept;
    /// [render] Ends the stream, and returns the rest.
    ConstAudioView finish() noexcept;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

} // namespace tapline
