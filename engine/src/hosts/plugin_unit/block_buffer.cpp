#include "hosts/plugin_unit/block_buffer.hpp"

#include <algorithm>

namespace tapline {

BlockBuffer::BlockBuffer(const BusLayout& layout, FrameCount frames, std::size_t parameters,
                         std::size_t midi_bytes)
    : frames_(frames), parameters_(parameters), midi_(midi_bytes) {
    changes_.reserve(most_changes(parameters));
    buffers_.reserve(layout.inputs.size() + layout.outputs.size());
    for (const BusLayout::Bus& bus : layout.inputs) {
        inputs_.emplace_back(buffers_.emplace_back(bus.channels, frames).view());
    }
    for (const BusLayout::Bus& bus : layout.outputs) {
        outputs_.push_back(buffers_.emplace_back(bus.channels, frames).view());
    }
}

bool BlockBuffer::exchange(const PluginBlock& part, const RenderContext& audio) noexcept {
    const FrameCount start = block_.frames;
    if (start == 0) {
        block_ = part;
    }
    for (std::size_t bus = 0; bus < inputs_.size(); ++bus) {
        copy(audio.input(bus), buffers_[bus].view().after(start));
    }
    for (std::size_t bus = 0; bus < outputs_.size(); ++bus) {
        copy(outputs_[bus].slice(start, part.frames), audio.output(bus));
    }
    for (const PluginChange& change : part.changes) {
        // Once room is short, a parameter keeps only its last value, so that every parameter still fits.
        if (changes_.size() + parameters_ >= most_changes(parameters_)) {
            std::erase_if(changes_,
                          [&](const PluginChange& old) { return old.parameter == change.parameter; });
        }
        changes_.push_back({.parameter = change.parameter, .value = change.value, .frame = start});
    }
    const bool fits = std::ranges::all_of(part.midi, [&](const MidiEvent& event) {
        return midi_.push({.at = SampleTime{start}, .cable = event.cable, .bytes = event.bytes});
    });
    block_.frames = start + part.frames;
    block_.midi = midi_.events();
    block_.changes = changes_;
    return fits;
}

RenderContext BlockBuffer::audio() const noexcept {
    const RenderContext::Span span{.time = block_.time, .frames = frames_};
    return {span, inputs_, span, outputs_};
}

void BlockBuffer::begin_next() noexcept {
    block_.frames = 0;
    midi_.clear();
    changes_.clear();
}

void BlockBuffer::silence_all() noexcept {
    block_.frames = 0;
    midi_.clear();
    for (AudioBuffer& buffer : buffers_) {
        silence(buffer.view());
    }
    for (PluginChange& change : changes_) {
        change.frame = 0;
    }
}

} // namespace tapline
