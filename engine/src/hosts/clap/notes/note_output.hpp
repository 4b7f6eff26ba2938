#pragma once

#include "core/held_notes.hpp"
#include "hosts/clap/event_list.hpp"
#include "hosts/clap/notes/midi2.hpp"
#include "hosts/plugin.hpp"

namespace tapline::clap {

/// Turns the events that a plugin sends, in any dialect, into MIDI 1.0. Each port is a cable.
class NoteOutput {
public:
    NoteOutput() { held_.reserve(HeldNotes::plenty); }

    /// [render] Ignores an event that is no message, or that MIDI 1.0 cannot say.
    void translate(const clap_event_header_t& event, const Plugin::MidiSink& sink) noexcept;
    void reset() noexcept { held_.clear(); }

private:
    /// Which notes an event means. Each member may be -1, which matches any.
    struct Address {
        int id = -1;
        int port = -1;
        int channel = -1;
        int key = -1;

        bool covers(const Address& note) const;
    };

    /// Sends the messages of one event.
    struct Sender {
        const Plugin::MidiSink& sink;
        SampleTime at;

        void operator()(int port, MidiBytes bytes) const;
    };

    void play(const clap_event_note_t& note, const Sender& send) noexcept;
    void express(const clap_event_note_expression_t& change, const Sender& send) const noexcept;

    /// The notes that the plugin has begun in CLAP's dialect, by which a wildcard is resolved.
    std::vector<Address> held_;
    Midi2Reader midi2_;
};

} // namespace tapline::clap
