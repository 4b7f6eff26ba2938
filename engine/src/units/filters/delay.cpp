#include "core/frame_ring.hpp"
#include "units/builtin_unit.hpp"

#include <fmt/format.h>

namespace tapline::units {
namespace {

constexpr std::size_t most_samples = std::size_t{1} << 28U;

class Delay final : public Unit {
public:
    static UnitDescription describe() {
        return {
            .type = "delay",
            .help =
                "Delays its input by a whole number of frames. You can use a delay to close a feedback loop",
            .identity = builtin_identity(component_type::effect, "dely", "Delay"),
            .allows_feedback = true,
            .fields = {{.name = "time",
                        .kind = FieldKind::time,
                        .help = "The length of the delay",
                        .required = true},
                       {.name = "report_latency",
                        .kind = FieldKind::boolean,
                        .help = "Whether to declare the delay as the node's latency, instead of treating it "
                                "as an intended effect",
                        .fallback = "false"}}};
    }

    explicit Delay(const Settings& settings)
        : Unit(describe(), settings),
          time_(settings.time("time")),
          report_latency_(settings.boolean("report_latency")) {}

    double latency() const override { return report_latency_ ? static_cast<double>(frames_.count()) : 0; }
    FrameCount tail() const override { return frames_; }
    FrameCount least_delay() const override { return frames_; }

private:
    void on_configure(BusFormats& formats) override {
        frames_ = frames_of(time_);
        if (const FrameCount most = most_samples / formats.outputs.front().channels; frames_ > most) {
            throw Error(
                ErrorCode::invalid_value,
                fmt::format("the delay would hold over 1 GB; make 'time' at most {} frames", most.count()),
                "time");
        }
    }

    void on_prepare(const RenderSetup& setup) override {
        line_ = FrameRing(formats().outputs.front().channels, frames_ + setup.max_frames);
    }

    void on_release() noexcept override { line_ = {}; }
    void on_reset() noexcept override { next_time_ = SampleTime::never(); }
    bool is_quiet(const RenderContext& /*context*/) const noexcept override {
        return silent_for() >= frames_;
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        // After a reset or skipped calls, earlier input counts as silence. Muting the output does that, where
        // clearing the line would not: in a loop, some of that input has yet to arrive.
        if (context.time() != next_time_) {
            heard_from_ = context.time() + frames_;
        }
        next_time_ = context.time() + context.frames();
        line_.write(context.input_time(), context.input());
        line_.read(context.time() - frames_, context.output());
        silence(context.output().first(
            std::clamp<FrameCount>(heard_from_ - context.time(), 0, context.frames())));
        return RenderStatus::success;
    }

    Duration time_;
    bool report_latency_;
    FrameCount frames_;
    FrameRing line_;
    SampleTime next_time_;
    SampleTime heard_from_;
};

} // namespace

void register_delay(Registry& registry) {
    registry.add<Delay>();
}

} // namespace tapline::units
