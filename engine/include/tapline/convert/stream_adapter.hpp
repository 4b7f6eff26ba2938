#pragma once

#include <tapline/convert/converter.hpp>
#include <tapline/core/format.hpp>

namespace tapline {

/// Converts a stream that is pushed to it, as from a device, to another rate and channel count. For input
/// that can be pulled, use `Converter`. One thread may use it at a time.
class StreamAdapter {
public:
    /// [setup] With `prime` at `none`, output comes at once and is delayed by the filter, which suits live
    /// audio. With `normal`, it keeps its timing but comes out of later calls. Throws `invalid_format`.
    StreamAdapter(const Format& from, const Format& to, PrimeMethod prime, FrameCount max_frames);
    StreamAdapter(StreamAdapter&&) noexcept;
    StreamAdapter& operator=(StreamAdapter&&) noexcept;
    ~StreamAdapter();

    /// [render] Takes up to `max_frames` of input, and returns the output that they complete. The result is
    /// valid until the next call, and is `audio` itself if nothing needs converting.
    ConstAudioView push(ConstAudioView audio) noexcept;
    /// [render] Ends the stream, and returns the rest of the output. Nothing may be pushed afterwards.
    ConstAudioView finish() noexcept;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

} // namespace tapline
