#include "graph/render/steps.hpp"

#include "graph/taps/tap_unit.hpp"
#include "unit/divisible_unit.hpp"
#include "unit/hosting/renderer_access.hpp"

namespace tapline {
namespace {

/// Gathers the events before `end` in time order. At one frame, the link that was made first goes first.
void merge_midi(RenderUnit& step, SampleTime end) {
    step.midi.clear();
    while (true) {
        std::pair<MidiBuffer*, std::size_t>* earliest = nullptr;
        SampleTime time = end;
        for (auto& link : step.midi_links) {
            const auto& [buffer, taken] = link;
            if (taken < buffer->events().size() && buffer->events()[taken].at < time) {
                time = buffer->events()[taken].at;
                earliest = &link;
            }
        }
        if (earliest == nullptr) {
            return;
        }
        step.midi.push_back(earliest->first->events()[earliest->second++]);
    }
}

/// The frames of a unit's buses that belong to a slice.
RenderContext context_of(const RenderUnit& step, const Slice& slice) {
    const Clock& in = *step.input_clock;
    if (!slice.is_part) {
        return {in.span, step.inputs, slice.span, step.outputs};
    }
    if (&in == slice.clock) {
        return {{slice.span.time - step.lag, slice.span.frames},
                step.inputs,
                slice.span,
                step.outputs,
                slice.offset};
    }
    const auto input_end = [&](SampleTime time) {
        return in.priming.value_or(Priming{}).input_end(time, slice.clock->rate, in.rate);
    };
    RenderContext rest(in.span, step.inputs, slice.clock->span, step.outputs);
    if (slice.offset > 0) {
        rest.take(input_end(slice.span.time) - rest.input_time(), slice.offset);
    }
    return rest.take(input_end(slice.span.time + slice.span.frames) - rest.input_time(), slice.span.frames);
}

} // namespace

void move_audio(const MixBus& step, const Slice& slice) noexcept {
    if (!step.add) {
        silence(slice.of(step.to));
    }
    step.mix.add(slice.of(step.from), slice.of(step.to));
    step.to->silent = !slice.is_part && step.from->silent && (!step.add || step.to->silent);
}

void move_audio(const SilenceBus& step, const Slice& slice) noexcept {
    silence(slice.of(step.bus));
    step.bus->silent = !slice.is_part;
}

void move_audio(const SwitchBus& step, const Slice& slice) noexcept {
    bool silent = true;
    for (FrameCount done = 0; done < slice.span.frames;) {
        const auto [on, until] = step.link->state_at(slice.span.time + done);
        const FrameCount frames = std::min(slice.span.frames, until - slice.span.time) - done;
        if (on) {
            copy(slice.of(step.from).slice(done, frames), slice.of(step.to).after(done));
        } else {
            silence(slice.of(step.to).slice(done, frames));
        }
        silent &= !on || step.from->silent;
        done += frames;
    }
    step.to->silent = silent && !slice.is_part;
}

void move_audio(const WriteRing& step, const Slice& slice) noexcept {
    step.ring->write(slice.span.time, slice.of(step.from));
}

void move_audio(const ReadRing& step, const Slice& slice) noexcept {
    step.ring->read(slice.span.time - step.delay, slice.of(step.to));
    step.to->silent = false;
}

void render_part(RenderPart& step, const Slice& slice) noexcept {
    const RenderContext::Span input = step.input_clock->span;
    if (!step.from->silent || step.silent_for < step.unit->memory()) {
        const ConstAudioView in = step.from->audio;
        step.unit->render_divided(step.part, {input, {&in, 1}, slice.span, {&step.to->audio, 1}});
    }
    step.silent_for = step.from->silent ? step.silent_for + input.frames : 0;
}

bool pass_midi(const PassMidi& step, const Slice& slice) noexcept {
    const Unit& source = *step.from->unit;
    bool fits = true;
    const auto pass = [&](MidiEvent event) {
        event.at = rescale(event.at, source.rate(), step.rate, Rounding::nearest);
        fits &= step.to->push(event);
    };
    std::span<const MidiEvent> events = source.midi_output();
    for (SampleTime time = slice.span.time; time < slice.span.time + slice.span.frames;) {
        const auto [on, until] = step.link->state_at(time);
        if (!on) {
            step.held->release(time, pass);
        }
        for (; !events.empty() && events.front().at < until; events = events.subspan(1)) {
            if (on) {
                step.held->follow(events.front());
                pass(events.front());
            }
        }
        time = until;
    }
    return fits;
}

RenderStatus render_unit(RenderUnit& step, const Slice& slice, RenderCycle& cycle) noexcept {
    if (step.tap != nullptr) {
        step.tap->hear_from(*step.feed);
    }
    if (!slice.is_part && std::ranges::all_of(step.input_buffers, &BusBuffer::silent)) {
        cycle.flags = cycle.flags | ActionFlags::input_is_silence;
    }
    if (!step.midi_links.empty()) {
        merge_midi(step, slice.span.time + slice.span.frames);
        cycle.midi = step.midi;
    }
    const RenderStatus status = RendererAccess::process_in_graph(*step.unit, context_of(step, slice), cycle);
    for (auto& [buffer, taken] : step.midi_links) {
        buffer->drop_first(std::exchange(taken, 0));
    }
    for (BusBuffer* output : step.output_buffers) {
        output->silent = !slice.is_part && has(cycle.flags, ActionFlags::output_is_silence);
    }
    return status;
}

void render_nothing(const RenderUnit& step, const Slice& slice) noexcept {
    for (BusBuffer* output : step.output_buffers) {
        move_audio(SilenceBus{output}, slice);
    }
    for (MidiBuffer* buffer : std::views::keys(step.midi_links)) {
        buffer->clear();
    }
}

} // namespace tapline
