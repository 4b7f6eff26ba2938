#pragma once

#include "core/frame_ring.hpp"
#include "dsp/channel_mix.hpp"

#include <tapline/unit/render_context.hpp>

namespace tapline {

/// Carries a bypassed unit's first input to its first output, delayed by the unit's latency.
class BypassLine {
public:
    /// `ahead` is how far the input runs ahead of the output.
    BypassLine(const BusFormats& formats, const RenderSetup& setup, FrameCount latency, FrameCount ahead)
        : mix_(formats.inputs.front(), formats.outputs.front()),
          latency_(latency),
          remembers_(latency + ahead > 0) {
        if (remembers_) {
            line_ = FrameRing(formats.inputs.front().channels, latency + ahead + setup.max_input_frames);
            late_ = AudioBuffer(formats.inputs.front().channels, setup.max_frames);
        }
    }

    /// Must see every call, bypassed or not, so that a bypass can begin at any frame.
    void remember(const RenderContext& context) noexcept {
        if (remembers_) {
            line_.write(context.input_time(), context.input());
        }
    }

    void play(const RenderContext& context) noexcept {
        ConstAudioView audio = context.input();
        if (remembers_) {
            line_.read(context.time() - latency_, late_.view().first(context.frames()));
            audio = late_.view().first(context.frames());
        }
        mix_.replace(audio, context.output());
    }

    void clear() noexcept { line_.clear(); }

private:
    ChannelMix mix_;
    FrameCount latency_;
    bool remembers_;
    FrameRing line_;
    AudioBuffer late_;
};

} // namespace tapline
