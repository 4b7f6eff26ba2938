#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/notes/note_output.hpp"

#include "hosts/clap/notes/expressions.hpp"

namespace tapline::clap {
namespace {

/// Returns the message that comes nearest, or zeros. Only pressure can be said of one key, and the rest goes
/// to its whole channel.
std::array<std::uint8_t, 3> expression_message(clap_note_expression expression, double value, int channel,
                                               int key) {
    const auto message = [&](int kind, long first, long second) {
        return std::array{static_cast<std::uint8_t>(kind + std::clamp(channel, 0, 15)),
                          static_cast<std::uint8_t>(first), static_cast<std::uint8_t>(second)};
    };
    const std::uint8_t amount = controller_value(expression, value);
    if (expression == CLAP_NOTE_EXPRESSION_PRESSURE) {
        return key < 0 ? message(channel_pressure, amount, 0)
                       : message(midi::key_pressure, std::min(key, 127), amount);
    }
    if (expression == CLAP_NOTE_EXPRESSION_TUNING && !std::isnan(value)) {
        const long bend =
            std::lround(std::clamp(bend_centre * (1 + (value / default_bend_range)), 0.0, 16383.0));
        return message(midi::pitch_bend, bend % 128, bend / 128);
    }
    for (const auto& [controller, meaning] : expression_controllers) {
        if (meaning == expression) {
            return message(midi::control, controller, amount);
        }
    }
    return {};
}

} // namespace

bool NoteOutput::Address::covers(const Address& note) const {
    const auto matches = [](int wanted, int actual) { return wanted < 0 || wanted == actual; };
    return matches(id, note.id) && matches(port, note.port) && matches(channel, note.channel) &&
           matches(key, note.key);
}

void NoteOutput::Sender::operator()(int port, MidiBytes bytes) const {
    sink({.at = at,
          .cable = static_cast<std::uint8_t>(port >= 0 && port <= UINT8_MAX ? port : 0),
          .bytes = bytes});
}

void NoteOutput::translate(const clap_event_header_t& event, const Plugin::MidiSink& sink) noexcept {
    const Sender send{sink, SampleTime{event.time}};
    switch (event.type) {
    case CLAP_EVENT_NOTE_ON:
    case CLAP_EVENT_NOTE_OFF:
    case CLAP_EVENT_NOTE_CHOKE: play(event_at<clap_event_note_t>(event), send); break;
    case CLAP_EVENT_NOTE_EXPRESSION: express(event_at<clap_event_note_expression_t>(event), send); break;
    case CLAP_EVENT_MIDI: {
        const auto& message = event_at<clap_event_midi_t>(event);
        send(message.port_index, without_padding(message.data));
        break;
    }
    case CLAP_EVENT_MIDI_SYSEX: {
        const auto& message = event_at<clap_event_midi_sysex_t>(event);
        send(message.port_index, {message.buffer, message.buffer == nullptr ? 0 : message.size});
        break;
    }
    case CLAP_EVENT_MIDI2: {
        const auto& message = event_at<clap_event_midi2_t>(event);
        const auto send_to_port = [&](MidiBytes bytes) { send(message.port_index, bytes); };
        midi2_.translate(std::to_array(message.data), std::cref(send_to_port));
        break;
    }
    default: break;
    }
}

/// MIDI cannot choke one note, so that ends it.
void NoteOutput::play(const clap_event_note_t& note, const Sender& send) noexcept {
    const Address address{note.note_id, note.port_index, note.channel, note.key};
    if (note.header.type == CLAP_EVENT_NOTE_ON) {
        send(note.port_index, note_message(true, note.channel, note.key, note.velocity));
        if (held_.size() < held_.capacity()) {
            held_.push_back(address);
        }
        return;
    }
    const double velocity = note.header.type == CLAP_EVENT_NOTE_OFF ? note.velocity : 0;
    const auto end = [&](const Address& which) {
        send(which.port, note_message(false, which.channel, which.key, velocity));
    };
    const bool names_its_note = address.port >= 0 && address.channel >= 0 && address.key >= 0;
    const std::size_t ended = std::erase_if(held_, [&](const Address& held) {
        if (address.covers(held) && !names_its_note) {
            end(held);
        }
        return address.covers(held);
    });
    if (names_its_note || (ended == 0 && address.key >= 0)) {
        end(address);
    }
}

void NoteOutput::express(const clap_event_note_expression_t& change, const Sender& send) const noexcept {
    const auto say = [&](const Address& which) {
        const auto bytes = expression_message(change.expression_id, change.value, which.channel, which.key);
        if (bytes[0] != 0) {
            send(which.port, without_padding(bytes));
        }
    };
    const Address address{change.note_id, change.port_index, change.channel, change.key};
    if (address.port >= 0 && address.channel >= 0 && (address.key >= 0 || address.id < 0)) {
        say(address);
        return;
    }
    for (const Address& held : held_) {
        if (address.covers(held)) {
            say(held);
        }
    }
}

} // namespace tapline::clap

#endif
