#include "graph/compile/program.hpp"

namespace tapline {

void RenderUnit::prepare() {
    const auto view = [](BusBuffer* buffer) { return buffer->audio; };
    inputs.resize(input_buffers.size());
    outputs.resize(output_buffers.size());
    std::ranges::transform(input_buffers, inputs.begin(), view);
    std::ranges::transform(output_buffers, outputs.begin(), view);
    std::size_t most_midi = 0;
    for (const auto& [buffer, taken] : midi_links) {
        most_midi += buffer->most_events();
    }
    midi.reserve(most_midi);
}

} // namespace tapline
