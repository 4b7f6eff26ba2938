#include "graph/offline/section.hpp"

#include "graph/offline/step_list.hpp"
#include "platform/prefetch.hpp"
#include "unit/remote_unit.hpp"

#include <algorithm>

namespace tapline {
namespace {

constexpr FrameCount most_prefetched = 1024;

auto messages_in(const Batch& batch, std::size_t link, std::size_t cycle) {
    return std::ranges::equal_range(batch.midi[link], cycle, {}, &Batch::Message::cycle);
}

} // namespace

void Section::move_to(Batch& batch, std::size_t cycle) noexcept {
    if (clocks_.at(Clocks::engine).position() == batch.ends[cycle]) {
        return;
    }
    clocks_.move_to(batch.ends[cycle]);
    for (Window& window : windows_) {
        Batch::Track& track = batch.tracks[window.track];
        window.start = cycle == 0 ? window.clock->span.time : window.start;
        const AudioView rest = track.audio.view().after(window.clock->span.time - window.start);
        const FrameCount frames = window.clock->span.frames;
        // Another core may have had the next cycle's audio last.
        const AudioView next =
            rest.slice(frames, std::min({frames, rest.frames() - frames, most_prefetched}));
        for (std::size_t channel = 0; channel < window.channels.size(); ++channel) {
            window.channels[channel] = rest.channel(channel).data();
            platform::prefetch_for_writing(next.channel(channel));
        }
        window.buffer.silent = track.silent[cycle];
    }
}

bool Section::receive_midi(const Batch& batch, std::size_t cycle) noexcept {
    for (const MidiEnd& end : midi_in_) {
        for (const Batch::Message& message : messages_in(batch, end.link, cycle)) {
            if (!end.buffer->push({.at = message.at, .cable = message.cable, .bytes = message.bytes})) {
                runner_.failure = RenderFailure::too_much_midi(*end.target, end.clock->span.time);
                return false;
            }
        }
    }
    return true;
}

void Section::hand_over(Batch& batch, std::size_t cycle) {
    for (const Window& window : windows_) {
        batch.tracks[window.track].silent[cycle] = window.buffer.silent;
    }
    for (const MidiEnd& end : midi_out_) {
        for (const MidiEvent& event : end.buffer->events()) {
            batch.midi[end.link].push_back(
                {cycle, event.at, event.cable, {event.bytes.begin(), event.bytes.end()}});
        }
        end.buffer->clear();
    }
}

bool Section::render(Batch& batch, std::size_t cycle) {
    move_to(batch, cycle);
    if (!receive_midi(batch, cycle) ||
        !std::ranges::all_of(stages_, [this](Stage& stage) { return runner_.run(stage); })) {
        batch.failure = {.cause = runner_.failure.value_or(RenderFailure{}),
                         .cycle = cycle,
                         .place = runner_.failed_place};
        return false;
    }
    hand_over(batch, cycle);
    return true;
}

void Section::feed_taps_before_failure(Batch& batch) noexcept {
    if (!batch.failure || runner_.failure) {
        return;
    }
    move_to(batch, batch.failure->cycle);
    for (Step& step : steps_of(stages_)) {
        if (std::holds_alternative<FeedTap>(step.action) && step.place < batch.failure->place &&
            !runner_.run(step, {.clock = step.clock})) {
            return;
        }
    }
}

bool Section::send_ahead(RemoteUnit& unit, Batch& batch, std::size_t cycle) noexcept {
    move_to(batch, cycle);
    const Step& step = stages_.back().steps.front();
    const RenderUnit& render = *std::get_if<RenderUnit>(&step.action);
    const bool has_midi =
        std::ranges::any_of(render.midi_links,
                            [](const auto& link) { return !link.first->events().empty(); }) ||
        std::ranges::any_of(midi_in_,
                            [&](const MidiEnd& end) { return !messages_in(batch, end.link, cycle).empty(); });
    if (has_midi || runner_.is_off(step)) {
        return false;
    }
    // A step is not run for no frames.
    return step.clock->span.frames == 0 ||
           unit.send_ahead({render.input_clock->span, render.inputs, step.clock->span, render.outputs},
                           std::ranges::all_of(render.input_buffers, &BusBuffer::silent));
}

} // namespace tapline
