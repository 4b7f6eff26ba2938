#include "hosts/plugin_unit/port_memory.hpp"

#include <algorithm>

namespace tapline {
namespace {

/// What an output buffer holds under `Stress::stale_outputs`.
constexpr float stale_sample = 0.375F;
/// So many more of them follow the block.
constexpr std::size_t guard_frames = 16;

std::vector<float*> allocate(const std::vector<BusLayout::Bus>& buses, FrameCount frames,
                             std::vector<AudioBuffer>& buffers) {
    std::vector<float*> channels;
    buffers.reserve(buses.size());
    for (const BusLayout::Bus& bus : buses) {
        AudioBuffer& buffer = buffers.emplace_back(bus.channels, frames);
        for (std::size_t channel = 0; channel < bus.channels; ++channel) {
            channels.push_back(buffer.channel(channel).data());
        }
    }
    return channels;
}

} // namespace

PortMemory::PortMemory(const BusLayout& layout, FrameCount max_frames, Stress stress)
    : stress_(stress),
      input_channels_(allocate(layout.inputs, max_frames, inputs_)),
      output_channels_(allocate(layout.outputs, max_frames + guard_frames, outputs_)) {
    if (stress == Stress::in_place || stress == Stress::doubles_in_place) {
        shared_channels_ = std::min(layout.inputs.front().channels, layout.outputs.front().channels);
        std::copy_n(output_channels_.begin(), shared_channels_, input_channels_.begin());
    }
    if (has_doubles()) {
        double_inputs_.assign(input_channels_.size(), std::vector<double>(max_frames.size()));
        double_outputs_.assign(output_channels_.size(), std::vector<double>(max_frames.size()));
    }
}

void PortMemory::connect(PluginPorts& ports) {
    ports.has_doubles = has_doubles();
    if (ports.has_doubles) {
        const auto data = [](std::vector<double>& samples) { return samples.data(); };
        std::ranges::transform(double_inputs_, std::back_inserter(ports.double_inputs), data);
        std::ranges::transform(double_outputs_, std::back_inserter(ports.double_outputs), data);
        std::copy_n(ports.double_outputs.begin(), shared_channels_, ports.double_inputs.begin());
    } else {
        ports.inputs = input_channels_;
        ports.outputs = output_channels_;
    }
}

void PortMemory::load(const RenderContext& context) noexcept {
    const std::size_t frames = context.frames().size();
    for (float* channel : output_channels_) {
        const bool is_stale = stress_ == Stress::stale_outputs;
        std::fill_n(channel, frames + (is_stale ? guard_frames : 0), is_stale ? stale_sample : 0.0F);
    }
    for (std::size_t bus = 0, next = 0; bus < inputs_.size(); ++bus) {
        for (std::size_t channel = 0; channel < inputs_[bus].channels(); ++channel) {
            std::ranges::copy(context.input(bus).channel(channel), input_channels_[next++]);
        }
    }
    for (std::vector<double>& channel : double_outputs_) {
        std::fill_n(channel.begin(), frames, 0.0);
    }
    for (std::size_t channel = 0; channel < double_inputs_.size(); ++channel) {
        std::copy_n(input_channels_[channel], frames,
                    (channel < shared_channels_ ? double_outputs_ : double_inputs_)[channel].begin());
    }
}

void PortMemory::store(const RenderContext& context) noexcept {
    for (std::size_t channel = 0; channel < double_outputs_.size(); ++channel) {
        std::ranges::transform(std::span{double_outputs_[channel]}.first(context.frames().size()),
                               output_channels_[channel],
                               [](double sample) { return static_cast<float>(sample); });
    }
    for (std::size_t bus = 0; bus < outputs_.size(); ++bus) {
        copy(outputs_[bus].view().first(context.frames()), context.output(bus));
    }
}

bool PortMemory::was_overrun(FrameCount frames) const noexcept {
    return stress_ == Stress::stale_outputs &&
           std::ranges::any_of(output_channels_, [&](const float* channel) {
               return std::ranges::any_of(std::span{channel + frames.size(), guard_frames},
                                          [](float sample) { return sample != stale_sample; });
           });
}

} // namespace tapline
