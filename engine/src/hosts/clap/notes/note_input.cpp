#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/notes/note_input.hpp"

namespace tapline::clap {

NoteInput::NoteInput(std::uint16_t index, const clap_note_port_info_t& port)
    : index_(index), takes_clap_((port.supported_dialects & CLAP_NOTE_DIALECT_CLAP) != 0) {
    const auto takes = [&](std::uint32_t dialects) { return (port.supported_dialects & dialects) != 0; };
    // MIDI 1.0 goes before the others, because it carries every message as it is.
    if (takes(CLAP_NOTE_DIALECT_MIDI | CLAP_NOTE_DIALECT_MIDI_MPE)) {
        others_ = Dialect::midi;
    } else if (takes(CLAP_NOTE_DIALECT_MIDI2)) {
        others_ = Dialect::midi2;
    }
    // CLAP's notes keep a velocity exactly, which those of MIDI 2.0 do not.
    const bool wants_clap = port.preferred_dialect == CLAP_NOTE_DIALECT_CLAP || others_ != Dialect::midi;
    notes_ = takes_clap_ && wants_clap ? Dialect::clap : others_;
    channels_.reserve(midi::channels);
    reset();
}

void NoteInput::reset() noexcept {
    midi2_ = {};
    channels_.clear();
    for (std::size_t channel = 0; channel < midi::channels; ++channel) {
        channels_.emplace_back(static_cast<std::int16_t>(index_), static_cast<std::int16_t>(channel));
    }
}

void NoteInput::add_wildcards(EventList& events) const noexcept {
    if (takes_clap_) {
        const clap_event_note_t every_note{{}, -1, static_cast<std::int16_t>(index_), -1, -1, 0};
        events.add(CLAP_EVENT_NOTE_OFF, every_note);
        events.add(CLAP_EVENT_NOTE_CHOKE, every_note);
    }
}

void NoteInput::add(MidiBytes bytes, EventList& events) noexcept {
    const midi::Message message(bytes);
    const Dialect dialect = message.is_note_on() || message.is_note_off() ? notes_ : others_;
    if (dialect == Dialect::clap) {
        channels_[message.channel].play(message, events);
    } else if (bytes[0] == 0xF0) {
        events.add(
            CLAP_EVENT_MIDI_SYSEX,
            clap_event_midi_sysex_t{{}, index_, bytes.data(), static_cast<std::uint32_t>(bytes.size())});
    } else if (dialect == Dialect::midi) {
        events.add(CLAP_EVENT_MIDI, clap_event_midi_t{{}, index_, {bytes[0], message.first, message.second}});
    } else if (const std::optional<Packet> packet = midi2_.translate(bytes)) {
        events.add(CLAP_EVENT_MIDI2, clap_event_midi2_t{{}, index_, {(*packet)[0], (*packet)[1]}});
    }
}

} // namespace tapline::clap

#endif
