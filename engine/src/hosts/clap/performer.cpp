#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/performer.hpp"

#include <cmath>

namespace tapline::clap {

Performer::Performer(const Parameters& parameters, std::span<const clap_note_port_info_t> note_ports)
    : parameters_(parameters) {
    for (std::size_t port = 0; port < note_ports.size(); ++port) {
        if ((note_ports[port].supported_dialects & CLAP_NOTE_DIALECT_CLAP) != 0) {
            ports_.push_back(static_cast<std::int16_t>(port));
        }
    }
}

void Performer::play(EventList& events, const clap_event_transport_t& transport) noexcept {
    if (!ports_.empty()) {
        play_notes(events);
    }
    for (int turn = 0; turn < 4 && parameters_.size() > 0; ++turn) {
        const std::size_t parameter = below(parameters_.size());
        parameters_.add_modulation(events, parameter, share());
        if (!ports_.empty()) {
            const NoteAddress& note = notes_[below(std::min(notes_started_, notes_.size()))];
            const bool modulates = below(2) == 0;
            parameters_.add_for_note(events, parameter, note, modulates, share());
        }
    }
    if (below(8) == 0) {
        clap_event_transport_t changed = transport;
        changed.tempo = std::lerp(40.0, 480.0, share());
        events.add(CLAP_EVENT_TRANSPORT, changed);
    }
}

void Performer::play_notes(EventList& events) noexcept {
    NoteAddress& slot = notes_[notes_started_ % notes_.size()];
    if (notes_started_ >= notes_.size()) {
        add_note(events, CLAP_EVENT_NOTE_OFF, slot);
    }
    slot = {.id = static_cast<std::int32_t>(notes_started_++ % INT32_MAX),
            .port = ports_[below(ports_.size())],
            .channel = static_cast<std::int16_t>(below(16)),
            .key = static_cast<std::int16_t>(below(128))};
    add_note(events, CLAP_EVENT_NOTE_ON, slot);
    const NoteAddress& note = notes_[below(std::min(notes_started_, notes_.size()))];
    add_expression(events, note);
    add_expression(events, widened(note));
    if (below(4) == 0) {
        const std::uint16_t ending = below(2) == 0 ? CLAP_EVENT_NOTE_OFF : CLAP_EVENT_NOTE_CHOKE;
        add_note(events, ending, widened(note));
    }
}

void Performer::add_note(EventList& events, std::uint16_t type, const NoteAddress& note) noexcept {
    events.add(type, clap_event_note_t{{}, note.id, note.port, note.channel, note.key, share()});
}

void Performer::add_expression(EventList& events, const NoteAddress& note) noexcept {
    const auto kind = static_cast<clap_note_expression>(below(CLAP_NOTE_EXPRESSION_PRESSURE + 1));
    double value = share();
    if (kind == CLAP_NOTE_EXPRESSION_VOLUME) {
        value = std::lerp(0.001, 4.0, value);
    } else if (kind == CLAP_NOTE_EXPRESSION_TUNING) {
        value = std::lerp(-120.0, 120.0, value);
    }
    events.add(CLAP_EVENT_NOTE_EXPRESSION,
               clap_event_note_expression_t{{}, kind, note.id, note.port, note.channel, note.key, value});
}

NoteAddress Performer::widened(NoteAddress note) noexcept {
    note.id = below(2) == 0 ? NoteAddress::any : note.id;
    for (std::int16_t* field : {&note.port, &note.channel, &note.key}) {
        *field = below(4) == 0 ? NoteAddress::any : *field;
    }
    return note;
}

} // namespace tapline::clap

#endif
