#include "core/frame_ring.hpp"

#include <tapline/graph/processing_tap.hpp>

#include <fmt/core.h>

namespace tapline {
namespace {

/// The source as a processor sees it: the frames from one discontinuity to the next, or to the source's end,
/// and then silence to flush the processor with.
class TapStream final : public TapSource {
public:
    TapStream(std::size_t channels, const RenderSetup& setup, FrameCount latency)
        : ring_(channels, setup.max_input_frames + latency),
          scratch_(channels, setup.max_input_frames + latency) {}

    /// Starts a stream, whose audio ends at `audio_end` and is followed by silence up to `end`.
    void begin(SampleTime start, SampleTime audio_end, SampleTime end) noexcept {
        next_ = start_ = start;
        audio_end_ = audio_end;
        end_ = end;
    }

    void write(SampleTime time, ConstAudioView audio) noexcept {
        ring_.write(time, audio);
        written_ = time + audio.frames();
    }

    /// Frees the memory of what was pulled in the last call.
    void begin_call() noexcept { used_ = 0; }

    StreamAudio pull(FrameCount frames) noexcept override {
        // A processor that falls behind loses the frames that no longer fit.
        next_ = std::max(next_, written_ - scratch_.frames());
        frames = std::max<FrameCount>(
            0, std::min({frames, std::min(written_, end_) - next_, scratch_.frames() - used_}));
        const AudioView audio = scratch_.view().slice(used_, frames);
        ring_.read(next_, audio);
        silence(audio.after(std::clamp<FrameCount>(audio_end_ - next_, 0, frames)));
        const StreamAudio pulled{.audio = audio,
                                 .time = next_,
                                 .start_of_stream = next_ == start_,
                                 .end_of_stream = next_ + frames >= end_};
        next_ += frames;
        used_ += frames;
        return pulled;
    }

private:
    FrameRing ring_;
    AudioBuffer scratch_;
    FrameCount used_;
    SampleTime written_;
    SampleTime start_;
    SampleTime next_;
    SampleTime audio_end_;
    SampleTime end_;
};

class ProcessingTap final : public Unit {
public:
    ProcessingTap(std::unique_ptr<TapProcessor> processor, bool follows_transport)
        : Unit({.type = "processing_tap",
                .identity = {.component = {component_type::effect}},
                .follows_transport = follows_transport}),
          processor_(std::move(processor)) {
        if (!processor_) {
            throw Error(ErrorCode::invalid_value, "a processing tap needs a processor");
        }
        processor_->init();
    }

    ~ProcessingTap() override {
        deallocate();
        processor_->finalize();
    }

    FrameCount tail() const override { return timing_.tail; }
    std::optional<Priming> priming() const override {
        return timing_.latency > 0 ? std::optional{Priming{.trailing = timing_.latency}} : std::nullopt;
    }

private:
    void on_configure(BusFormats& formats) override {
        timing_ = processor_->configure(formats.inputs.front(), timeline());
        if (timing_.latency < 0 || timing_.tail < 0) {
            timing_ = {};
            throw Error(ErrorCode::invalid_value, "a processor's latency and tail cannot be negative");
        }
    }

    void on_prepare(const RenderSetup& setup) override {
        stream_ = std::make_unique<TapStream>(formats().inputs.front().channels, setup, timing_.latency);
        input_end_ = setup.input_end;
        processor_->prepare(formats().inputs.front(), setup.max_frames);
    }

    void on_release() noexcept override { processor_->unprepare(); }
    void on_reset() noexcept override { next_start_ = SampleTime::immediately(); }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        stream_->write(context.input_time(), context.input());
        if (context.time() >= next_start_) {
            start_stream(context);
        }
        const StreamAudio result = call_processor(context.frames(), context.time());
        silence(context.output());
        if (result.audio.frames() > 0) {
            copy(result.audio, context.output());
        }
        return processor_->failure().empty() ? RenderStatus::success : fail(processor_->failure());
    }

    void start_stream(const RenderContext& context) noexcept {
        const SampleTime now = context.time();
        next_start_ =
            description().follows_transport ? transport(context).continuous_until : SampleTime::never();
        const SampleTime audio_end = std::min(next_start_, input_end_);
        // The stream ends only if the source does before the next jump. At a jump, the processor is flushed
        // with silence and a new stream starts.
        const SampleTime end =
            input_end_ + timing_.tail <= next_start_ ? input_end_ + timing_.tail : SampleTime::never();
        stream_->begin(now, audio_end, std::max(end, now) + timing_.latency);
        ended_ = false;
        notify(now, "start_of_stream");
        for (FrameCount left = timing_.latency; left > 0; left -= max_frames()) {
            call_processor(std::min(left, max_frames()), now - left);
        }
    }

    StreamAudio call_processor(FrameCount frames, SampleTime time) noexcept {
        if (ended_) {
            return {};
        }
        stream_->begin_call();
        const StreamAudio result = processor_->process(frames, *stream_);
        if (result.audio.frames() > frames ||
            (result.audio.frames() > 0 && result.audio.channels() != formats().outputs.front().channels)) {
            fail("its processor returned more frames than were asked for, or other channels",
                 ErrorCode::buffer_mismatch);
            return {};
        }
        if (result.end_of_stream) {
            ended_ = true;
            notify(time + result.audio.frames(), "end_of_stream");
        }
        return result;
    }

    std::unique_ptr<TapProcessor> processor_;
    TapProcessor::Timing timing_;
    std::unique_ptr<TapStream> stream_;
    SampleTime input_end_;
    SampleTime next_start_;
    bool ended_ = false;
};

/// The next node in a source's line of effects, or null.
Node* next_effect(const Engine& engine, const Node& node) {
    std::vector<Connection> onward = engine.connections_from(node);
    std::erase_if(onward, [](const Connection& connection) { return connection.from.is_midi(); });
    if (onward.size() != 1 || onward.front().from.index != 0) {
        return nullptr;
    }
    Node* next = onward.front().to.node;
    const bool joins = std::ranges::count_if(engine.connections_into(*next),
                                             [](const Connection& in) { return !in.to.is_midi(); }) > 1;
    const bool mixes = next->unit().description().identity.component.type == component_type::mixer;
    if (joins || mixes || next == &engine.output() || next->output_buses().size() != 1) {
        return nullptr;
    }
    return next;
}

} // namespace

std::unique_ptr<Unit> make_processing_tap(std::unique_ptr<TapProcessor> processor, bool follows_transport) {
    return std::make_unique<ProcessingTap>(std::move(processor), follows_transport);
}

Node& insert_processing_tap(Node& source, TapPosition position, std::string name,
                            std::unique_ptr<TapProcessor> processor) {
    Engine* engine = source.engine();
    if (engine == nullptr) {
        throw Error(ErrorCode::not_attached,
                    fmt::format("'{}' has no engine; attach and connect it first", source.name()));
    }
    Node* last = &source;
    while (position == TapPosition::after_effects) {
        Node* next = next_effect(*engine, *last);
        if (next == nullptr || next == &source) {
            break;
        }
        last = next;
    }
    auto tap = make_processing_tap(std::move(processor), source.unit().description().follows_transport);
    return engine->insert_after(*last, std::make_unique<Node>(std::move(name), std::move(tap)));
}

} // namespace tapline
