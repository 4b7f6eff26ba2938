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

/// A tap upstream whose processor may play at a pace of its own.
struct PacedSource {
    /// Where its output ends, at `rate`, once the processor has moved that from `declared_end`.
    std::shared_ptr<const std::optional<SampleTime>> moved_end;
    SampleTime declared_end;
    SampleRate rate;
    /// The tails on its way to the tap, in the tap's frames.
    FrameCount tails;
};

/// What a tap's input ends with, if that depends on other taps.
struct PacedEnds {
    std::vector<PacedSource> sources;
    /// Where all else ends.
    SampleTime steady_end;

    /// [render] Where they all end, if a processor has moved that.
    std::optional<SampleTime> moved_end(SampleRate rate) const noexcept {
        bool has_moved = false;
        SampleTime end = steady_end;
        for (const PacedSource& source : sources) {
            has_moved |= source.moved_end->has_value();
            const SampleTime own = source.moved_end->value_or(source.declared_end);
            end = std::max(end, rescale(own, source.rate, rate, Rounding::up) + source.tails);
        }
        return has_moved ? std::optional{end} : std::nullopt;
    }
};

struct TapFeed {
    /// Where the sources and their tails end, as they declare it.
    SampleTime end = SampleTime::never();
    PacedEnds paced;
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
