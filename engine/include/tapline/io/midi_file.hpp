#pragma once

#include <tapline/core/midi.hpp>

#include <filesystem>

namespace tapline {

/// The messages of a Standard MIDI File, at exact times in seconds, with its tracks merged.
struct MidiSequence {
    struct Message {
        Duration time;
        /// The track's port.
        std::uint8_t cable = 0;
        std::vector<std::uint8_t> bytes;
    };

    std::vector<Message> messages;
    /// Where the longest track ends.
    Duration length;
};

/// Reads formats 0 and 1, with their tempo changes or SMPTE division. Throws `file_unreadable`.
MidiSequence read_midi_file(const std::filesystem::path& path);
/// The same, and adds to `warnings` each flaw that it plays past, as sequencers do.
MidiSequence read_midi_file(const std::filesystem::path& path, std::vector<std::string>& warnings);

} // namespace tapline
