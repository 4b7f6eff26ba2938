#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

namespace tapline::harness {
namespace {

class FramesExpectation final : public TapExpectation {
public:
    explicit FramesExpectation(ExpectationReader& reader)
        : TapExpectation(reader),
          length_(read_time_bounds(reader.value(), reader.key.name, reader.key.shape, reader.diagnostics())) {
        reader.cannot_fail = !length_.max && length_.min.value_or(Duration{}).numerator() == 0;
    }

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        const TapTrace& trace = render.trace.taps.at(tap());
        return out_of_bounds("the length", static_cast<double>(trace.frames.count()),
                             in_frames(length_, render.prepared, trace.format.rate), spell_frames);
    }

    void check_taps(const Preparation& work) const override { refuse_window(work); }

    Bounds<Duration> length_;
};

} // namespace

ExpectationKind frames_expectation() {
    return {
        .key = bounds_key(
            {.name = "frames",
             .kind = FieldKind::time,
             .help = "The length of the whole tap, written as a time. A single value must match exactly"}),
        .example = "{tap: wet, frames: 2s}",
        .read = construct<FramesExpectation>};
}

} // namespace tapline::harness
