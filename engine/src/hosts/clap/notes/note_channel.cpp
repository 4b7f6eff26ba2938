#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/notes/note_channel.hpp"

namespace tapline::clap {

void NoteChannel::play(const midi::Message& message, EventList& events) noexcept {
    if (message.is_note_on()) {
        start(message.first, message.second, events);
    } else if (message.is_note_off()) {
        lift(message.first, message.second, events);
    } else if (message.kind == midi::key_pressure) {
        add_expression(CLAP_NOTE_EXPRESSION_PRESSURE, message.first, message.second / 127.0, events);
    } else if (message.kind == channel_pressure) {
        express(CLAP_NOTE_EXPRESSION_PRESSURE, message.first / 127.0, events);
    } else if (message.kind == midi::pitch_bend) {
        const int bend = (message.second * 128) + message.first - bend_centre;
        express(CLAP_NOTE_EXPRESSION_TUNING, bend_range_ * bend / bend_centre, events);
    } else if (message.kind == midi::control) {
        control(message.first, message.second, events);
    }
}

void NoteChannel::start(std::uint8_t key, std::uint8_t velocity, EventList& events) noexcept {
    if (sustained_[key]) {
        end(key, events);
    }
    sounding_[key] = true;
    add_note(CLAP_EVENT_NOTE_ON, key, velocity, events);
    for (clap_note_expression expression = 0; const std::optional<double>& value : expressions_) {
        if (value) {
            add_expression(expression, key, *value, events);
        }
        ++expression;
    }
}

void NoteChannel::lift(std::uint8_t key, std::uint8_t velocity, EventList& events) noexcept {
    release_velocities_[key] = velocity;
    if (is_pedal_down_ && sounding_[key] && !sustained_[key]) {
        sustained_[key] = true;
    } else {
        end(key, events);
    }
}

void NoteChannel::end(std::uint8_t key, EventList& events) noexcept {
    add_note(CLAP_EVENT_NOTE_OFF, key, release_velocities_[key], events);
    sounding_[key] = false;
    sustained_[key] = false;
    may_fade_ = true;
}

void NoteChannel::control(std::uint8_t controller, std::uint8_t value, EventList& events) noexcept {
    constexpr std::uint8_t reset_all_controllers = 121;
    if (controller == midi::sustain) {
        set_pedal(value >= 64, events);
    } else if (controller == reset_all_controllers) {
        reset_controllers(events);
    } else if (controller == midi::all_sound_off) {
        add_note(CLAP_EVENT_NOTE_CHOKE, every_key, 0, events);
        sounding_.reset();
        sustained_.reset();
        may_fade_ = false;
    } else if (controller >= midi::all_notes_off) {
        // The controllers above it change the mode, which also lifts every key.
        for (std::uint8_t key = 0; key < 128; ++key) {
            if (sounding_[key] && !sustained_[key]) {
                lift(key, 0, events);
            }
        }
    } else if (NumberedParameter::uses(controller) && parameter_.follow(controller, value) &&
               parameter_.is_bend_range()) {
        constexpr double widest_tuning = 120;
        bend_range_ = std::min(parameter_.coarse + (parameter_.fine / 100.0), widest_tuning);
    }
    for (const auto& [number, expression] : expression_controllers) {
        if (number == controller) {
            express(expression, expression_value(expression, value), events);
        }
    }
}

void NoteChannel::set_pedal(bool is_down, EventList& events) noexcept {
    is_pedal_down_ = is_down;
    for (std::uint8_t key = 0; !is_down && key < 128; ++key) {
        if (sustained_[key]) {
            end(key, events);
        }
    }
}

/// MIDI leaves the volume, the pan and the brightness as they are.
void NoteChannel::reset_controllers(EventList& events) noexcept {
    for (const clap_note_expression expression :
         {CLAP_NOTE_EXPRESSION_TUNING, CLAP_NOTE_EXPRESSION_VIBRATO, CLAP_NOTE_EXPRESSION_EXPRESSION,
          CLAP_NOTE_EXPRESSION_PRESSURE}) {
        if (expressions_[static_cast<std::size_t>(expression)]) {
            express(expression, expression == CLAP_NOTE_EXPRESSION_EXPRESSION ? 1 : 0, events);
        }
    }
    set_pedal(false, events);
    parameter_ = {};
}

/// Many plugins match an expression by its key alone, so the wildcard is kept for the voices that fade.
void NoteChannel::express(clap_note_expression expression, double value, EventList& events) noexcept {
    expressions_[static_cast<std::size_t>(expression)] = value;
    if (may_fade_) {
        add_expression(expression, every_key, value, events);
    }
    for (std::uint8_t key = 0; key < 128; ++key) {
        if (sounding_[key]) {
            add_expression(expression, key, value, events);
        }
    }
}

void NoteChannel::add_note(std::uint16_t type, std::int16_t key, std::uint8_t velocity,
                           EventList& events) const noexcept {
    events.add(type, clap_event_note_t{{}, -1, port_, channel_, key, velocity / 127.0});
}

void NoteChannel::add_expression(clap_note_expression expression, std::int16_t key, double value,
                                 EventList& events) const noexcept {
    events.add(CLAP_EVENT_NOTE_EXPRESSION,
               clap_event_note_expression_t{{}, expression, -1, port_, channel_, key, value});
}

} // namespace tapline::clap

#endif
