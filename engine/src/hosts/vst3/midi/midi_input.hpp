#pragma once

#include "hosts/vst3/vst3_parameters.hpp"

#include <bitset>

namespace tapline::vst3 {

/// Turns MIDI messages into the events and the changes of parameters that a plugin takes in their place.
class MidiInput {
public:
    MidiInput(const PluginClass& plugin, const Parts& parts, Parameters& parameters, Changes& changes,
              Events& events);

    const MidiMap& map() const { return map_; }
    /// Reads the plugin's mappings again.
    void remap();
    /// Forgets the sounding notes.
    void reset() noexcept;
    /// [render] Adds a message at a frame of the next call, which lies at this beat.
    void add(const MidiEvent& message, std::int32_t frame, double beat) noexcept;

private:
    /// What is being played on one channel of one cable.
    struct Playing {
        std::bitset<128> keys;
        /// The last value of each `PhysicalMapping::Movement`, with which a new note starts.
        std::array<std::optional<double>, PhysicalMapping::movements> expressions;
    };

    /// When and where a message comes.
    struct Place {
        std::size_t lane = 0;
        /// An event with its bus and its time, and no content.
        v3_event event{};

        std::int16_t channel() const { return static_cast<std::int16_t>(lane % MidiMap::channels); }
        /// A key keeps its id, so a plugin pairs its notes as MIDI does.
        std::int32_t note_id(std::uint8_t key) const { return static_cast<std::int32_t>((lane * 128) + key); }
    };

    void add_exclusive(v3_event event, MidiBytes bytes);
    void add_note(const Place& place, MidiBytes bytes);
    void add_controller(const Place& place, std::uint8_t number, MidiBytes value);
    void add_program(const Place& place, std::uint8_t program);
    void express(const Place& place, std::uint8_t number, double value);
    void add_expression(const Place& place, std::uint8_t key, std::size_t movement);

    const Parts& parts_;
    Parameters& parameters_;
    Changes& changes_;
    Events& events_;
    /// The plugin puts F0 and F7 around the data of a system exclusive message itself.
    bool frames_exclusive_data_;
    MidiMap map_;
    std::vector<Playing> playing_;
};

} // namespace tapline::vst3
