#pragma once

#include "graph/offline/cutting.hpp"
#include "graph/offline/section.hpp"

#include <memory>

namespace tapline {

/// A list of steps, cut up. The sections share the rings and the MIDI buffers of the whole program.
struct Sections {
    struct Entry {
        std::unique_ptr<Section> section;
        /// If the section begins with a unit of another process: that unit, and a section of its step alone,
        /// which goes on before the first to send it blocks.
        RemoteUnit* remote = nullptr;
        std::unique_ptr<Section> scout;
    };
    /// What a batch needs for one of its tracks.
    struct Track {
        std::size_t channels;
        const Clock* clock;
    };

    std::vector<Entry> entries;
    std::vector<Track> tracks;
    std::size_t midi_links = 0;
};

/// Each section starts with copies of `clocks` and `runner`. The cuts must be possible ones, in order.
Sections cut_into_sections(const StepList& list, std::span<const Cut> cuts, const Clocks& clocks,
                           const StepRunner& runner);

} // namespace tapline
