#include "graph/taps/tap_unit.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tapline {
namespace {

class UnitProcessor final : public TapProcessor {
public:
    explicit UnitProcessor(std::unique_ptr<Unit> unit) : unit_(std::move(unit)) {}

    Timing configure(const Format& format, const Timeline& timeline) override {
        // The pointer owns nothing, since the engine keeps the timeline alive for as long as the tap has it.
        unit_->set_timeline({std::shared_ptr<void>{}, &timeline});
        unit_->configure({format}, format.rate);
        const BusFormats& formats = unit_->formats();
        if (unit_->priming() && !unit_->description().converts_rate) {
            throw Error(ErrorCode::unsupported,
                        fmt::format("this {} reads its input ahead, so it cannot be a tap's processor; "
                                    "choose settings with which it does not, or make it a node",
                                    unit_->type()));
        }
        if (formats.inputs != std::vector{format} || formats.outputs != formats.inputs || unit_->priming() ||
            unit_->description().offline) {
            throw Error(ErrorCode::unsupported, fmt::format("a {} cannot be a tap's processor here; use an "
                                                            "effect that keeps {} as it is, in one pass",
                                                            unit_->type(), to_string(format)));
        }
        const FrameCount latency = std::llround(unit_->latency());
        return {.latency = latency, .tail = std::max<FrameCount>(0, unit_->tail() - latency)};
    }

    void prepare(const Format& format, FrameCount max_frames) override {
        output_ = AudioBuffer(format.channels, max_frames);
        unit_->allocate({.max_frames = max_frames});
    }

    StreamAudio process(FrameCount frames, TapSource& source) noexcept override {
        StreamAudio stream = source.pull(frames);
        if (stream.start_of_stream) {
            stream.time <= SampleTime{0} ? unit_->rewind() : unit_->reset();
        }
        const ConstAudioView input = stream.audio;
        stream.audio = output_.view().first(input.frames());
        const RenderContext::Span span{.time = stream.time, .frames = input.frames()};
        RenderCycle cycle;
        failed_ =
            unit_->process({span, {&input, 1}, span, {&stream.audio, 1}}, cycle) != RenderStatus::success;
        return stream;
    }

    void unprepare() noexcept override { unit_->deallocate(); }
    std::string_view failure() const noexcept override { return failed_ ? unit_->failure() : ""; }

private:
    std::unique_ptr<Unit> unit_;
    AudioBuffer output_;
    bool failed_ = false;
};

} // namespace

std::unique_ptr<TapProcessor> make_unit_processor(std::unique_ptr<Unit> unit) {
    if (!unit) {
        throw Error(ErrorCode::invalid_value, "a tap's processor needs a unit");
    }
    std::unique_ptr<TapProcessor> processor = std::make_unique<UnitProcessor>(std::move(unit));
    processor->is_repeatable_ = true;
    return processor;
}

} // namespace tapline
