#pragma once

#include "support/support.hpp"

#include <tapline/unit/unit_renderer.hpp>

namespace tapline::test {

/// A `UnitRenderer` whose inputs hold `level(frame)`, which is 1 at first.
class LoneHost {
public:
    explicit LoneHost(Unit& unit, std::vector<Format> inputs = {mono})
        : renderer(unit, std::move(inputs), studio_rate) {}

    /// The first channel, or nothing if the render fails.
    Signal at(std::int64_t frame, FrameCount frames, std::size_t bus = 0) {
        ActionFlags flags = ActionFlags::none;
        AudioView output;
        next_ = frame + frames.count();
        if (renderer.render(flags, {SampleTime{frame}}, frames, bus, output, pull) != RenderStatus::success) {
            return {};
        }
        return {output.channel(0).begin(), output.channel(0).end()};
    }
    /// The same, from where the last call ended.
    Signal next(FrameCount frames) { return at(next_, frames); }

    UnitRenderer renderer;
    std::function<float(std::int64_t)> level = [](std::int64_t) { return 1.0F; };
    UnitRenderer::PullInput pull = [this](ActionFlags&, const Timestamp& time, std::size_t,
                                          AudioView& audio) {
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            for (std::int64_t frame = time.sample_time.frame(); float& sample : audio.channel(channel)) {
                sample = level(frame++);
            }
        }
        return RenderStatus::success;
    };

private:
    std::int64_t next_ = 0;
};

/// Calls `process` with views of its own, which hold 1 on every input.
class BareViews {
public:
    BareViews(std::size_t inputs, std::size_t channels) : input_(channels, most), output_(channels, most) {
        for (std::size_t channel = 0; channel < channels; ++channel) {
            std::ranges::fill(input_.channel(channel), 1.0F);
        }
        inputs_.assign(inputs, input_.view());
    }

    /// The last channel, or nothing if the render fails.
    Signal process(Unit& unit, std::int64_t frame, FrameCount frames) {
        const RenderContext::Span span{.time = SampleTime{frame}, .frames = frames};
        const AudioView output = output_.view();
        RenderCycle cycle;
        if (unit.process({span, inputs_, span, {&output, 1}}, cycle) != RenderStatus::success) {
            return {};
        }
        const std::span<float> last = output.first(frames).channel(output.channels() - 1);
        return {last.begin(), last.end()};
    }

private:
    static constexpr FrameCount most = 64;

    AudioBuffer input_;
    AudioBuffer output_;
    std::vector<ConstAudioView> inputs_;
};

/// Configures a unit for one mono input, and allocates it for 16 frames.
inline void allocate_mono(Unit& unit) {
    unit.configure({mono}, studio_rate);
    unit.allocate({.max_frames = 16});
}

} // namespace tapline::test
