#pragma once

#include "graph/render/step_runner.hpp"

namespace tapline {

/// Some cycles on their way from section to section, with all that one section leaves for a later one. Only
/// one section at a time works on a batch.
struct Batch {
    /// One bus's audio in all the cycles, end to end, and for each cycle whether it is known to be silent.
    struct Track {
        AudioBuffer audio;
        std::vector<bool> silent;
    };
    struct Message {
        std::size_t cycle;
        SampleTime at;
        std::uint8_t cable;
        std::vector<std::uint8_t> bytes;
    };

    struct Failure {
        RenderFailure cause;
        std::size_t cycle;
        /// The `place` of the step that failed.
        std::size_t place;
    };

    /// How many cycles are to be rendered, which is all that come before a failure.
    std::size_t cycles() const { return failure ? failure->cycle : ends.size(); }

    /// The engine's frame at which each cycle ends.
    std::vector<SampleTime> ends;
    std::vector<Track> tracks;
    /// The messages of each MIDI link that crosses a cut, in order.
    std::vector<std::vector<Message>> midi;
    std::optional<Failure> failure;
};

} // namespace tapline
