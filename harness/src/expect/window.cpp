#include "expect/window.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline::harness {

std::vector<Key> TapWindow::keys() {
    return {key_of({.name = "from",
                    .kind = FieldKind::time,
                    .help = "Where the window starts, in the tap's own frames"}),
            key_of({.name = "to",
                    .kind = FieldKind::time,
                    .help = "Where the window ends; the tap's end, unless set"}),
            key_of({.name = "channel",
                    .kind = FieldKind::integer,
                    .help = "The only channel to measure, from 0",
                    .range = {0, max_channels - 1}})};
}

TapWindow TapWindow::read(const SectionReader& entry) {
    return {.from = entry.get<Duration>("from"),
            .to = entry.get<Duration>("to"),
            .channel = entry.get<std::int64_t>("channel")};
}

void TapWindow::check_times(const Preparation& work, const TapPlan& tap, Place place) const {
    const TempoMap& tempo = work.prepared.scenario.tempo;
    // A device's own taps may come out longer or shorter than planned.
    const FrameCount length = tap.source == TapTarget::bus ? tap.length() : SampleTime::never().frame();
    const FrameCount start = from ? tempo.frames(*from, tap.format.rate) : 0;
    const FrameCount end = to ? tempo.frames(*to, tap.format.rate) : length;
    if (start >= end || end > length) {
        work.diagnostics.error(
            place, fmt::format("frames {} to {} are no window in the {} of tap '{}'; correct 'from' and 'to'",
                               start.count(), end.count(), counted(tap.length(), "frame"), tap.spec.name));
    }
}

void TapWindow::check_channel(const Preparation& work, const TapPlan& tap, Place place) const {
    if (channel >= tap.format.channels) {
        work.diagnostics.error(place, fmt::format("tap '{}' has {}, counted from 0; name one of them",
                                                  tap.spec.name, counted(tap.format.channels, "channel")));
    }
}

Clip TapWindow::cut(const Clip& whole, const TempoMap& tempo) const {
    const FrameCount start = from ? tempo.frames(*from, whole.rate()) : 0;
    const FrameCount end = to ? tempo.frames(*to, whole.rate()) : whole.frames();
    if (start >= end || end > whole.frames() || (whole.channels() > 1 && channel >= whole.channels())) {
        throw Error(ErrorCode::too_many_frames,
                    fmt::format("the window or the channel is not in its {} at {}",
                                counted(whole.frames(), "frame"), to_string(whole.format())));
    }
    const Clip part = whole.part(start, end - start);
    return channel && whole.channels() > 1 ? part.channel(*channel) : part;
}

} // namespace tapline::harness
