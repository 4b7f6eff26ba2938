#pragma once

#include "core/midi_codes.hpp"

#include <algorithm>
#include <array>

namespace tapline {

/// The notes and sustain pedals that a MIDI stream has down, so that it can end without leaving one stuck.
class HeldNotes {
public:
    /// Sets memory aside for this many notes and pedals at once. Any more are not tracked.
    explicit HeldNotes(std::size_t most = 0) { held_.reserve(most); }
    HeldNotes(HeldNotes&&) noexcept = default;
    HeldNotes& operator=(HeldNotes&&) noexcept = default;
    ~HeldNotes() = default;

    /// A capacity for a stream whose notes are not known in advance.
    static constexpr std::size_t plenty = 2048;

    /// Takes note of one message of the stream.
    void follow(const MidiEvent& event) noexcept {
        const midi::Message message(event.bytes);
        const bool is_pedal = message.kind == midi::control && message.first == midi::sustain;
        if (!is_pedal && !message.is_note_on() && !message.is_note_off()) {
            return;
        }
        const Key key{event.cable, message.channel, is_pedal ? pedal : message.first};
        const auto place = std::ranges::lower_bound(held_, key);
        const bool is_held = place != held_.end() && *place == key;
        const bool goes_down = is_pedal ? message.second >= 64 : message.is_note_on();
        if (is_held && !goes_down) {
            held_.erase(place);
        } else if (goes_down && !(is_pedal && is_held) && held_.size() < held_.capacity()) {
            held_.insert(place, key);
        }
    }

    /// Passes `send` a message that lifts each note and pedal, and forgets them. They come sorted by cable,
    /// channel and note, with a channel's pedal last.
    template <typename Send>
    void release(SampleTime at, Send send) noexcept {
        for (const auto& [cable, channel, note] : held_) {
            const std::array<std::uint8_t, 3> bytes{
                static_cast<std::uint8_t>((note == pedal ? midi::control : midi::note_off) + channel),
                note == pedal ? midi::sustain : note, 0};
            send(MidiEvent{.at = at, .cable = cable, .bytes = bytes});
        }
        clear();
    }

    void clear() noexcept { held_.clear(); }

private:
    /// A cable, a channel and a note number, for which `pedal` may stand.
    using Key = std::array<std::uint8_t, 3>;
    static constexpr std::uint8_t pedal = 128;

    std::vector<Key> held_;
};

} // namespace tapline
