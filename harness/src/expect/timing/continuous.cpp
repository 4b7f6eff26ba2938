#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline::harness {
namespace {

std::optional<Shortfall> first_jump(const TapTrace& tap) {
    FrameCount frame = 0;
    // The buffers within a run are continuous, so only the joins between runs are examined.
    for (std::size_t run = 1; run < tap.buffers.size(); ++run) {
        const BufferRun& before = tap.buffers[run - 1];
        const auto [time, frames] = before.at(before.count - 1, tap.format.rate);
        const Timestamp& next = tap.buffers[run].first.time;
        frame += frames.count() * before.count;
        if (next.sample_time != time.sample_time + frames || next.host_time <= time.host_time) {
            return Shortfall{
                fmt::format("the timestamps jump at frame {}: sample time {} and host time {} ns follow "
                            "{} from {} and {} ns",
                            frame.count(), next.sample_time.frame(), next.host_time.count(),
                            counted(frames, "frame"), time.sample_time.frame(), time.host_time.count()),
                frame.count()};
        }
    }
    return std::nullopt;
}

class ContinuousExpectation final : public TapExpectation {
public:
    explicit ContinuousExpectation(const ExpectationReader& reader)
        : TapExpectation(reader), wants_continuity_(reader.entry.get<bool>(reader.key.name).value_or(true)) {}

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        std::optional<Shortfall> jump = first_jump(render.trace.taps.at(tap()));
        if (wants_continuity_) {
            return jump;
        }
        return jump ? std::nullopt
                    : std::optional{Shortfall{"the timestamps are continuous, and should jump"}};
    }

    void check_taps(const Preparation& work) const override { refuse_window(work); }

    bool wants_continuity_;
};

} // namespace

ExpectationKind continuous_expectation() {
    return {.key = key_of(
                {.name = "continuous",
                 .kind = FieldKind::boolean,
                 .help = "With `true`, each buffer must start at the sample time where the previous buffer "
                         "ended, and at a later host time. With `false`, the timestamps must have a jump"}),
            .example = "{tap: wet, continuous: true}",
            .read = construct<ContinuousExpectation>};
}

} // namespace tapline::harness
