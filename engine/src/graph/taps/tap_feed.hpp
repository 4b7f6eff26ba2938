#pragma once

// What a graph tells a processing tap about its sources.

#include "graph/model/node_state.hpp"
#include "unit/jump_log.hpp"

namespace tapline {

/// Renders the nodes that feed a tap, when the tap asks. All its functions are [render] calls.
class Puller {
public:
    /// The next frame that they will render.
    virtual SampleTime position() const noexcept = 0;
    /// Renders up to `most` frames, which last until the next call. It gives none only after a failure.
    virtual ConstAudioView render(FrameCount most) noexcept = 0;
    /// Tells the taps among them that nothing will be asked for from this frame on.
    virtual void expect_end(SampleTime end) noexcept = 0;
    /// The memory of the tap's own input for these frames of its current call, which its bypass plays.
    virtual AudioView bypass_input(SampleTime time, FrameCount frames) noexcept = 0;

protected:
    ~Puller() = default;
};

/// Something upstream at which the audio may jump.
struct JumpSource {
    /// The jumps, at `rate`. Null stands for those of the transport.
    std::shared_ptr<const JumpLog> log;
    SampleRate rate;
    /// How much later a jump reaches the tap, in the tap's frames.
    FrameCount delay;

    friend bool operator==(const JumpSource&, const JumpSource&) = default;
};

struct TapFeed {
    /// Where the sources and their tails end, as they declare it.
    SampleTime end = SampleTime::never();
    /// One of them may sound for longer.
    bool rings_on = false;
    std::vector<JumpSource> jumps;
    /// This changes when the tap is connected to other sources while it runs.
    Generation rewired = 0;
    /// The frame after which the tap will not be rendered, or null. It may change from call to call.
    const SampleTime* output_end = nullptr;
    /// This is null if the sources run at the engine's pace, and arrive as the tap's input.
    Puller* puller = nullptr;
};

} // namespace tapline
