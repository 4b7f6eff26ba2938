#pragma once

#include "core/midi_codes.hpp"
#include "hosts/clap/event_list.hpp"
#include "hosts/clap/notes/expressions.hpp"
#include "hosts/clap/notes/numbered_parameter.hpp"

#include <bitset>

namespace tapline::clap {

/// Plays one MIDI channel in CLAP's own dialect, which has notes and their expressions but no controllers. So
/// it keeps the pedal itself, and gives each new note the expressions that the channel has been set to.
class NoteChannel {
public:
    NoteChannel(std::int16_t port, std::int16_t channel) : port_(port), channel_(channel) {}

    /// [render] Adds the events that stand for a message of this channel, if any do.
    void play(const midi::Message& message, EventList& events) noexcept;

private:
    static constexpr std::int16_t every_key = -1;

    void start(std::uint8_t key, std::uint8_t velocity, EventList& events) noexcept;
    /// Ends the note, unless the pedal holds it.
    void lift(std::uint8_t key, std::uint8_t velocity, EventList& events) noexcept;
    void end(std::uint8_t key, EventList& events) noexcept;
    void control(std::uint8_t controller, std::uint8_t value, EventList& events) noexcept;
    void set_pedal(bool is_down, EventList& events) noexcept;
    void reset_controllers(EventList& events) noexcept;
    /// Sets an expression for the whole channel.
    void express(clap_note_expression expression, double value, EventList& events) noexcept;
    void add_note(std::uint16_t type, std::int16_t key, std::uint8_t velocity,
                  EventList& events) const noexcept;
    void add_expression(clap_note_expression expression, std::int16_t key, double value,
                        EventList& events) const noexcept;

    std::int16_t port_;
    std::int16_t channel_;
    /// The notes that have begun and not ended, and those of them that only the pedal holds.
    std::bitset<128> sounding_;
    std::bitset<128> sustained_;
    std::array<std::uint8_t, 128> release_velocities_{};
    bool is_pedal_down_ = false;
    /// A note has ended, and its voice may still be fading.
    bool may_fade_ = false;
    std::array<std::optional<double>, CLAP_NOTE_EXPRESSION_PRESSURE + 1> expressions_;
    NumberedParameter parameter_;
    double bend_range_ = default_bend_range;
};

} // namespace tapline::clap
