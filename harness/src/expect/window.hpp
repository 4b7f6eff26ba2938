#pragma once

#include "analysis/clip.hpp"
#include "scenario/build/preparation.hpp"
#include "text/section_reader.hpp"

namespace tapline::harness {

/// The stretch and the channel of a tap that an entry is about. Its times count from the tap's first frame.
struct TapWindow {
    std::optional<Duration> from;
    std::optional<Duration> to;
    std::optional<std::size_t> channel;

    /// Describes `from`, `to` and `channel`.
    static std::vector<Key> keys();
    static TapWindow read(const SectionReader& entry);

    /// Reports at `place` if the window is empty, or ends after the tap does.
    void check_times(const Preparation& work, const TapPlan& tap, Place place) const;
    /// Reports at `place` if the tap lacks the channel.
    void check_channel(const Preparation& work, const TapPlan& tap, Place place) const;

    /// Cuts the window out of the audio. Mono audio stands for any channel. Throws `too_many_frames` if the
    /// window does not lie within it.
    Clip cut(const Clip& whole, const TempoMap& tempo) const;
};

} // namespace tapline::harness
