#pragma once

#include "alsa/card.hpp"

namespace tapline::programs {

/// What a program can ask of a stream, by the rules of Linux's own sound drivers. Each request returns 0 or a
/// count, or else a negative `errno`. One that returns none must wait, and is to be made again.
class StreamControl {
public:
    /// A read or a write, which may take several attempts.
    struct Transfer {
        SampleArea area;
        FrameCount frames;
        FrameCount done;
        bool may_wait = true;
        bool has_begun = false;
        /// There was room for all of it from the start.
        bool fits = false;
    };

    StreamControl(Card& card, PcmStream& stream) : card_(card), stream_(stream) {}

    long configure(snd_pcm_hw_params& space);
    long unconfigure();
    long prepare();
    long reset();
    long start();
    long drop();
    long pause(bool pauses);
    long resume();
    long force_xrun();
    long begin_drain();
    /// For after `begin_drain`.
    std::optional<long> drain_result() const;
    /// Brings `reported` up to date.
    long synchronise();
    /// Moves the program's position back or on, as far as it can. Returns by how much.
    long rewind(FrameCount frames);
    long forward(FrameCount frames);

    std::optional<long> transfer(Transfer& transfer);
    /// For a mapped ring: takes what the program has written up to this position, or notes that it has read
    /// it.
    void commit(SampleTime position, const SampleArea& ring);

private:
    /// The stream, and those that are linked to it.
    std::vector<PcmStream*> group() const;
    /// The error with which the stream's state answers a read or a write, or 0.
    long transfer_error() const;
    long start_if_due(const Transfer& transfer);
    void move_frames(Transfer& transfer, FrameCount frames);

    Card& card_;
    PcmStream& stream_;
};

} // namespace tapline::programs
