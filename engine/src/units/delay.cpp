#include "core/frame_ring.hpp"
#include "units/registrations.hpp"

#include <fmt/core.h>

namespace tapline::units {
namespace {

constexpr std::size_t most_samples = std::size_t{1} << 28U;

class Delay final : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "delay",
                .help = "Delays its input by a whole number of frames",
                .fields = {{.name = "time", .kind = FieldKind::time, .help = "The delay", .required = true},
                           {.name = "report_latency",
                            .kind = FieldKind::boolean,
                            .help = "Declare the delay as latency, and not as an effect",
                            .fallback = "false"}}};
    }

    explicit Delay(const Settings& settings)
        : Unit(describe(), settings),
          time_(settings.time("time")),
          report_latency_(settings.boolean("report_latency")) {}

    double latency() const override { return report_latency_ ? static_cast<double>(frames_.count()) : 0; }
    FrameCount tail() const override { return frames_; }

private:
    void on_configure(BusFormats& formats) override {
        frames_ = time_.frames(rate());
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
    void on_reset() noexcept override { line_.clear(); }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        line_.write(context.time(), context.input());
        line_.read(context.time() - frames_, context.output());
        return RenderStatus::success;
    }

    Duration time_;
    bool report_latency_;
    FrameCount frames_;
    FrameRing line_;
};

} // namespace

void register_delay(Registry& registry) {
    registry.add<Delay>();
}

} // namespace tapline::units
