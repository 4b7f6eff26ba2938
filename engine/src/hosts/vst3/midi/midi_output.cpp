#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/midi/midi_output.hpp"

#include <algorithm>

namespace tapline::vst3 {
namespace {

using ShortMessage = std::array<std::uint8_t, 3>;

ShortMessage short_message(int status, int one, int two) {
    return {static_cast<std::uint8_t>(status), static_cast<std::uint8_t>(one),
            static_cast<std::uint8_t>(two)};
}

std::optional<ShortMessage> message_of(const v3_event_legacy_midi_cc_out& control) {
    const auto [number, channel, one, two] = control;
    switch (number) {
    case pressure_controller: return short_message(0xD0 + channel, one, 0);
    case bend_controller: return short_message(0xE0 + channel, one, two);
    case program_controller: return short_message(0xC0 + channel, one, 0);
    case key_pressure_controller: return short_message(0xA0 + channel, one, two);
    case quarter_frame_controller: return short_message(0xF1, one, 0);
    default:
        return number < pressure_controller ? std::optional{short_message(0xB0 + channel, number, one)}
                                            : std::nullopt;
    }
}

std::optional<ShortMessage> message_of(const v3_event& event) {
    // A note off has the same data as the other two, and unlike a note on it may have an amount of 0.
    const auto like_note_off = [](int status, int channel, int key, float amount) {
        const ShortMessage off = note_message(false, channel, key, amount);
        return short_message(off[0] - 0x80 + status, off[1], off[2]);
    };
    switch (event.type) {
    case V3_EVENT_NOTE_ON:
        return event.note_on.velocity > 0
                   ? note_message(true, event.note_on.channel, event.note_on.pitch, event.note_on.velocity)
                   : like_note_off(0x90, event.note_on.channel, event.note_on.pitch, 0);
    case V3_EVENT_NOTE_OFF:
        return note_message(false, event.note_off.channel, event.note_off.pitch, event.note_off.velocity);
    case V3_EVENT_POLY_PRESSURE:
        return like_note_off(0xA0, event.poly_pressure.channel, event.poly_pressure.pitch,
                             event.poly_pressure.pressure);
    case V3_EVENT_LEGACY_MIDI_CC_OUT: return message_of(event.midi_cc_out);
    default: return {};
    }
}

} // namespace

void send_as_midi(const Events& events, std::size_t cables, FrameCount start, const Plugin::MidiSink& send) {
    for (const v3_event& event : events.all()) {
        const bool has_bus =
            event.bus_index >= 0 && std::cmp_less(event.bus_index, std::min(cables, max_midi_cables));
        const auto send_bytes = [&](MidiBytes bytes) {
            send({.at = SampleTime{start + event.sample_offset},
                  .cable = static_cast<std::uint8_t>(has_bus ? event.bus_index : 0),
                  .bytes = bytes});
        };
        if (event.type == V3_EVENT_DATA) {
            send_bytes(Events::whole_message(event.data));
        } else if (const std::optional<ShortMessage> message = message_of(event)) {
            send_bytes(without_padding(*message));
        }
    }
}

} // namespace tapline::vst3

#endif
