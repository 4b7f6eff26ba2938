#pragma once

#include "adapters/block_caller.hpp"

namespace tapline::adapting {

/// Feeds a converter or a stretcher that is given its input, and collects whatever that makes. Its calls
/// throw as `BlockCaller::offer` does.
class Pusher {
public:
    /// Takes the next frames that the object has made. Returns whether it wants more.
    using Sink = std::function<bool(ConstAudioView)>;

    /// The recipe must outlive it. `room` is how much output each call is offered.
    Pusher(const Recipe& recipe, const BusFormats& formats, FrameCount most_input, FrameCount room,
           const BlockFacts& facts, Sink sink);

    bool can_flush() const { return recipe_.end_input || flusher_; }

    /// Gives all of the input. Also throws `unit_failed` if the object stops taking it.
    void push(void* object, ConstAudioView input);
    void push_silence(void* object, FrameCount frames);
    /// Ends the input, and collects the rest. It needs `can_flush`.
    void flush(void* object);

private:
    const Recipe& recipe_;
    BlockCaller caller_;
    std::optional<BlockCaller> flusher_;
    AudioBuffer silence_;
    AudioBuffer made_;
    Sink sink_;
};

} // namespace tapline::adapting
