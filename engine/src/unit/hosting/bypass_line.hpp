#pragma once

#include "core/frame_ring.hpp"
#include "dsp/channel_mix.hpp"
#include "unit/latency_history.hpp"

#include <tapline/unit/render_context.hpp>

#include <cmath>

namespace tapline {

/// Carries a bypassed unit's first input to its first output, delayed by the unit's latency.
class BypassLine {
public:
    /// `ahead` is how far the input runs ahead of the output. `history` is null unless the latency can
    /// change.
    BypassLine(const BusFormats& formats, const RenderSetup& setup, FrameCount latency, FrameCount ahead,
               const LatencyHistory* history)
        : mix_(formats.inputs.front(), formats.outputs.front()),
          latency_(latency),
          remembers_(latency + ahead > 0 || history != nullptr),
          history_(history) {
        if (remembers_) {
            const FrameCount growth = history == nullptr ? 0 : LatencyHistory::most_growth + 1;
            line_ =
                FrameRing(formats.inputs.front().channels, latency + growth + ahead + setup.max_input_frames);
            late_ = AudioBuffer(formats.inputs.front().channels, setup.max_frames);
        }
    }

    /// Must see every call, bypassed or not, so that a bypass can begin at any frame.
    void remember(const RenderContext& context) noexcept {
        if (remembers_) {
            line_.write(context.input_time(), context.input());
        }
    }

    /// Returns false if the latency has outgrown the line.
    bool play(const RenderContext& context) noexcept {
        ConstAudioView audio = context.input();
        if (remembers_) {
            for (FrameCount done = 0; done < context.frames();) {
                const auto [latency, until] = latency_at(context.time() + done);
                if (latency > latency_ + LatencyHistory::most_growth) {
                    return false;
                }
                const FrameCount frames = std::min(context.frames(), until - context.time()) - done;
                line_.read(context.time() + done - latency, late_.view().slice(done, frames));
                done += frames;
            }
            audio = late_.view().first(context.frames());
        }
        mix_.replace(audio, context.output());
        return true;
    }

    void clear() noexcept { line_.clear(); }

private:
    /// The latency at a frame, and until when that holds.
    std::pair<FrameCount, SampleTime> latency_at(SampleTime time) const noexcept {
        if (history_ == nullptr) {
            return {latency_, SampleTime::never()};
        }
        const auto [frames, until] = history_->at(time);
        return {std::llround(frames), until};
    }

    ChannelMix mix_;
    FrameCount latency_;
    bool remembers_;
    FrameRing line_;
    AudioBuffer late_;
    const LatencyHistory* history_;
};

} // namespace tapline
