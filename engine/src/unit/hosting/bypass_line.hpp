#pragma once

#include "core/frame_ring.hpp"
#include "dsp/channel_mix.hpp"
#include "unit/latency_history.hpp"

#include <tapline/unit/render_context.hpp>

#include <memory>

namespace tapline {

/// Carries a bypassed unit's first input to its first output, delayed by the unit's latency.
class BypassLine {
public:
    struct Timing {
        FrameCount latency;
        /// By how much the latency may grow.
        FrameCount growth;
        /// How far the input runs ahead of the output.
        FrameCount ahead;
        /// It is null unless the latency can change.
        const LatencyHistory* history = nullptr;
    };

    /// [setup] It carries nothing until it is given formats.
    BypassLine(const RenderSetup& setup, const Timing& timing) : setup_(setup), timing_(timing) {}

    /// [setup] Readies it for calls with these formats, beside the earlier ones, while another thread
    /// renders.
    void add_formats(const BusFormats& formats);
    /// [any thread] Whether it must see every call, bypassed or not, so that a bypass can begin at any frame.
    bool remembers() const noexcept {
        return timing_.latency + timing_.ahead > 0 || timing_.history != nullptr;
    }

    /// [render] Takes in a call's input, and plays it if asked to. Returns false if the latency has outgrown
    /// the line.
    bool carry(const RenderContext& context, bool plays) noexcept;
    /// [render] Forgets the input.
    void clear() noexcept;

private:
    /// What depends on the channels.
    struct Path {
        Format from;
        Format to;
        ChannelMix mix;
        FrameRing ring;
        AudioBuffer late;
        Path* older = nullptr;
    };

    Path* path_for(std::size_t input_channels, std::size_t output_channels) const noexcept;
    bool play(Path& path, const RenderContext& context) const noexcept;

    RenderSetup setup_;
    Timing timing_;
    std::atomic<Path*> newest_ = nullptr;
    /// The path of the last call, which alone holds recent input.
    Path* in_use_ = nullptr;
    std::vector<std::unique_ptr<Path>> paths_;
};

} // namespace tapline
