#ifdef TAPLINE_HAS_LILV

// The part of `Lv2Instance` that runs blocks, and carries their events in and out.

#include "hosts/lv2/lv2_instance.hpp"

#include <algorithm>

namespace tapline {

void Lv2Instance::run(const PluginBlock& block, const Plugin::MidiSink& send) noexcept {
    for (AtomPort& port : atom_inputs_) {
        write_input(port, block);
    }
    for (const auto& [parameter, value, frame] : block.changes) {
        values_.set(type_, parameter, value);
    }
    // A plugin may return from an empty block at once, so values wait for one that has frames.
    for (Lv2Values::Property& property : values_.properties) {
        property.is_waiting &= block.frames == 0;
    }
    for (AtomPort& port : atom_outputs_) {
        port.events.offer();
    }
    may_restore_ = true;
    lilv_instance_run(instance_.get(), static_cast<std::uint32_t>(block.frames.count()));
    worker_.end_run();
    read_outputs(block.frames, send);
}

void Lv2Instance::write_input(AtomPort& port, const PluginBlock& block) noexcept {
    Lv2Sequence& events = port.events;
    events.clear();
    // JUCE forgets the position after each block, and takes the beat for a count of quarter notes.
    if (type_.ports[port.index].takes_time && block.has_transport && (block.transport.changed || is_juce_)) {
        events.add_position(block, block.music.beat / (is_juce_ ? 1 : block.music.signature.pulse()));
    }
    const bool takes_patches = port.index == type_.patch_port && block.frames > 0;
    if (takes_patches) {
        write_waiting(events);
    }
    std::span<const PluginChange> changes = takes_patches ? block.changes : block.changes.first(0);
    const auto add_changes_through = [&](FrameCount last) {
        const std::size_t port_count = type_.parameter_ports.size();
        for (; !changes.empty() && changes.front().frame <= last; changes = changes.subspan(1)) {
            if (const auto& [parameter, value, frame] = changes.front(); parameter >= port_count) {
                events.add_set(frame, type_.properties[parameter - port_count], value);
            }
        }
    };
    for (const MidiEvent& event : block.midi) {
        if (port.cable == std::size_t{event.cable}) {
            add_changes_through(event.at.frame());
            events.add_midi(event);
        }
    }
    add_changes_through(block.frames);
}

void Lv2Instance::write_waiting(Lv2Sequence& events) noexcept {
    for (const Lv2Text& text : std::exchange(waiting_texts_, {})) {
        events.add_set(text.key, text.value);
    }
    for (std::size_t index = 0; index < type_.writable_count; ++index) {
        if (values_.properties[index].is_waiting) {
            events.add_set(0, type_.properties[index], values_.properties[index].value);
        }
    }
    // Some plugins answer only a request for all, and others only one for a single property.
    if (std::exchange(is_asking_, false)) {
        events.add_get(0);
        for (const Lv2Property& property : type_.properties) {
            events.add_get(property.key);
        }
    }
}

void Lv2Instance::read_outputs(FrameCount frames, const Plugin::MidiSink& send) noexcept {
    for (AtomPort& port : atom_outputs_) {
        if (!port.events.rewind()) {
            complain(has_overrun_, "it writes more to an atom output than the buffer holds");
        }
    }
    const auto time_of = [](const AtomPort& port) {
        const LV2_Atom_Event* event = port.events.event();
        return std::pair{event == nullptr, event == nullptr ? 0 : event->time.frames};
    };
    const auto note = [this](LV2_URID key, double value) { values_.take_report(type_, key, value); };
    // The ports are read side by side, so that the messages of all cables go out in the order of time.
    for (std::int64_t latest = 0; !atom_outputs_.empty();) {
        AtomPort& port = *std::ranges::min_element(atom_outputs_, {}, time_of);
        const LV2_Atom_Event* event = port.events.event();
        if (event == nullptr) {
            break;
        }
        if (event->body.type != type_.ids.midi_event) {
            read_patch_message(event->body, type_.ids, note);
        } else if (port.cable && *port.cable < max_midi_cables) {
            if (event->time.frames < latest ||
                event->time.frames >= std::max<FrameCount>(frames, 1).count()) {
                complain(has_misplaced_midi_, "it sends MIDI out of order, or outside its block");
            }
            latest = event->time.frames;
            // NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): the bytes follow, inside the buffer.
            const MidiBytes bytes{reinterpret_cast<const std::uint8_t*>(event + 1), event->body.size};
            send({SampleTime{latest}, static_cast<std::uint8_t>(*port.cable), without_padding(bytes)});
        }
        port.events.next();
    }
}

void Lv2Instance::complain(bool& has_complained, std::string_view violation) noexcept {
    if (messages_ != nullptr && !std::exchange(has_complained, true)) {
        messages_->add(Severity::violation, violation);
    }
}

void Lv2Instance::settle(std::span<const Lv2Text> texts, bool asks) {
    // The limit is for a plugin whose worker never rests.
    constexpr int most_blocks = 256;
    // Loading a file may take several turns of the worker, with a block or two between them.
    const int quiet_blocks = type_.texts.empty() ? 1 : 8;
    const std::vector<std::vector<float>> audio = activate_on_silence();
    waiting_texts_ = texts;
    is_asking_ = asks;
    // Blocks of one frame fit any instance, so what they leave behind does not depend on the block size.
    const TempoMap tempo;
    const PluginBlock block{.frames = 1,
                            .transport = {.changed = true, .moving = false},
                            .music = tempo.at(SampleTime{0}, setup_.rate)};
    worker_.take_activity();
    for (int blocks = 0, quiet = 0; blocks < most_blocks && quiet < quiet_blocks; ++blocks) {
        threads_.begin_block();
        run(block, [](const MidiEvent&) {});
        threads_.end_block();
        quiet = worker_.take_activity() ? 0 : quiet + 1;
    }
    deactivate();
}

} // namespace tapline

#endif
