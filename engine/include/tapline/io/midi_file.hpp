#pragma once

#include <tapline/core/midi.hpp>

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace tapline {

/// The messages of a Standard MIDI File, at exact times in seconds, with its tracks merged.
struct MidiSequence {
    struct Message {
        Duration time;
        /// The MIDI port that its track names, or 0.
        std::uint8_t cable = 0;
        std::vector<std::uint8_t> bytes;
    };

    /// The messages are in order of time.
    std::vector<Message> messages;
    /// Where the longest track ends.
    Duration length;
};

/// [setup] Reads a file of format 0 or 1, and follows its tempo changes or its SMPTE division. Throws
/// `file_unreadable` if the file is missing, cut short, over 64 MB, or no such MIDI file.
MidiSequence read_midi_file(const std::filesystem::path& path);
/// [setup] Does the same, and adds a message to `warnings` for each flaw that it passes over, as sequencers
/// do.
MidiSequence read_midi_file(const std::filesystem::path& path, std::vector<std::string>& warnings);

} // namespace tapline
