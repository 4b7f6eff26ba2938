#pragma once

#include "hosts/clap/notes/midi2.hpp"
#include "hosts/clap/notes/note_channel.hpp"

namespace tapline::clap {

/// One of a plugin's note inputs. It says each MIDI message in a dialect that the port takes, and only once.
class NoteInput {
public:
    NoteInput(std::uint16_t index, const clap_note_port_info_t& port);

    /// [render] Takes one valid message, whose bytes must outlive the events.
    void add(MidiBytes bytes, EventList& events) noexcept;
    /// [render] Ends and chokes every note by wildcards, if the port takes CLAP's own dialect.
    void add_wildcards(EventList& events) const noexcept;
    /// Forgets the notes and the controllers.
    void reset() noexcept;

private:
    enum class Dialect : std::uint8_t { clap, midi, midi2 };

    std::uint16_t index_;
    bool takes_clap_;
    /// The dialect of notes, and that of all other messages.
    Dialect notes_ = Dialect::clap;
    Dialect others_ = Dialect::clap;
    std::vector<NoteChannel> channels_;
    Midi2Writer midi2_;
};

} // namespace tapline::clap
