#pragma once

#include "hosts/plugin.hpp"

namespace tapline {

/// A plugin's own copy of the audio, because it may write to its input and needs buffers that never move.
class PortMemory {
public:
    PortMemory(const BusLayout& layout, FrameCount max_frames, Stress stress);

    /// Fills in the ports' buffers.
    void connect(PluginPorts& ports);
    /// [render] Takes the context's input, and readies the outputs for a block.
    void load(const RenderContext& context) noexcept;
    /// [render] Copies what the plugin has written to the context's first outputs.
    void store(const RenderContext& context) noexcept;
    /// [render] Whether the plugin has written past a block of this length. That shows only under
    /// `Stress::stale_outputs`.
    bool was_overrun(FrameCount frames) const noexcept;

private:
    bool has_doubles() const noexcept {
        return stress_ == Stress::doubles || stress_ == Stress::doubles_in_place;
    }

    Stress stress_;
    /// So many of the first inputs are the same buffers as the first outputs.
    std::size_t shared_channels_ = 0;
    std::vector<AudioBuffer> inputs_;
    std::vector<AudioBuffer> outputs_;
    /// The channels that the plugin reads and writes, in the order of its buses.
    std::vector<float*> input_channels_;
    std::vector<float*> output_channels_;
    /// With samples of 64 bits, the plugin gets these in their place.
    std::vector<std::vector<double>> double_inputs_;
    std::vector<std::vector<double>> double_outputs_;
};

} // namespace tapline
