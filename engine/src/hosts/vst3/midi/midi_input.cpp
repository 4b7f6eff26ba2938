#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/midi/midi_input.hpp"

#include <algorithm>

namespace tapline::vst3 {
namespace {

constexpr std::uint8_t timbre_controller = 74;
constexpr std::uint32_t tuning_expression = 2;

/// JUCE frames the data itself up to version 7.0.5, which has version 3.7.2 of the SDK.
bool is_early_sdk(const std::string& sdk) {
    return sdk.starts_with("VST 3.6.") || sdk == "VST 3.7.0" || sdk == "VST 3.7.1" || sdk == "VST 3.7.2";
}

/// Returns the value of a controller from 0 to 1, for its one data byte or the pitch wheel's two.
double share_of(MidiBytes value, Wrapper wrapper) {
    if (value.size() == 1) {
        return value[0] / 127.0;
    }
    const int bend = value[0] + (value[1] * 128);
    // The centre must be exactly a half, and DPF turns 1 into a byte that is no data.
    return bend / (bend == 8192 || wrapper == Wrapper::dpf ? 16384.0 : 16383.0);
}

} // namespace

MidiInput::MidiInput(const PluginClass& plugin, const Parts& parts, Parameters& parameters, Changes& changes,
                     Events& events)
    : parts_(parts),
      parameters_(parameters),
      changes_(changes),
      events_(events),
      frames_exclusive_data_(parts.wrapper == Wrapper::juce && is_early_sdk(plugin.sdk)),
      map_(parts, parameters.all()),
      playing_(map_.lanes().size()) {}

void MidiInput::remap() {
    const Parts::MainThread main_thread(parts_);
    map_ = MidiMap(parts_, parameters_.all());
    playing_.resize(map_.lanes().size());
}

void MidiInput::reset() noexcept {
    std::ranges::fill(playing_, Playing{});
}

void MidiInput::add(const MidiEvent& message, std::int32_t frame, double beat) noexcept {
    const MidiBytes bytes = message.bytes;
    const Place place{.lane = (message.cable * MidiMap::channels) + (bytes[0] & 0x0FU),
                      .event = {.bus_index = message.cable, .sample_offset = frame, .ppq_position = beat}};
    if (place.lane >= playing_.size()) {
        return;
    }
    switch (bytes[0] < 0xF0 ? bytes[0] & 0xF0U : bytes[0]) {
    case 0x80:
    case 0x90:
    case 0xA0: add_note(place, bytes); break;
    case 0xB0: add_controller(place, bytes[1], bytes.subspan(2)); break;
    case 0xC0: add_program(place, bytes[1]); break;
    case 0xD0: add_controller(place, pressure_controller, bytes.subspan(1)); break;
    case 0xE0: add_controller(place, bend_controller, bytes.subspan(1)); break;
    case 0xF0: add_exclusive(place.event, bytes); break;
    default: break;
    }
}

void MidiInput::add_exclusive(v3_event event, MidiBytes bytes) {
    const MidiBytes data = frames_exclusive_data_ ? bytes.subspan(1, bytes.size() - 2) : bytes;
    event.type = V3_EVENT_DATA;
    event.data = {static_cast<std::uint32_t>(data.size()), 0, data.data()};
    events_.add(&event);
}

void MidiInput::add_note(const Place& place, MidiBytes bytes) {
    const std::uint8_t key = bytes[1];
    const float amount = static_cast<float>(bytes[2]) / 127;
    v3_event event = place.event;
    if (bytes[0] >= 0xA0) {
        event.type = V3_EVENT_POLY_PRESSURE;
        event.poly_pressure = {place.channel(), key, amount, place.note_id(key)};
    } else if (bytes[0] >= 0x90 && bytes[2] > 0) {
        event.type = V3_EVENT_NOTE_ON;
        event.note_on = {place.channel(), key, 0, amount, 0, place.note_id(key)};
        playing_[place.lane].keys[key] = true;
    } else {
        event.type = V3_EVENT_NOTE_OFF;
        event.note_off = {place.channel(), key, amount, place.note_id(key), 0};
        playing_[place.lane].keys[key] = false;
    }
    events_.add(&event);
    for (std::size_t movement = 0; event.type == V3_EVENT_NOTE_ON && movement < PhysicalMapping::movements;
         ++movement) {
        add_expression(place, key, movement);
    }
}

void MidiInput::add_controller(const Place& place, std::uint8_t number, MidiBytes value) {
    const v3_param_id id = map_.lanes()[place.lane].controllers.at(number);
    const std::int32_t frame = place.event.sample_offset;
    const double share = share_of(value, parts_.wrapper);
    if (id == no_id) {
        express(place, number, share);
    } else if (!map_.is_proxy(id)) {
        parameters_.show_controller(id, share);
        changes_.append(id, frame, share);
    } else if (parts_.wrapper == Wrapper::juce && !events_.all().empty() &&
               events_.all().back().sample_offset == frame) {
        // JUCE reads the parameters before the events, but also takes a controller as an event.
        v3_event event = place.event;
        event.type = V3_EVENT_LEGACY_MIDI_CC_OUT;
        event.midi_cc_out = {number, static_cast<std::int8_t>(place.channel()),
                             static_cast<std::int8_t>(value[0]),
                             static_cast<std::int8_t>(value.size() > 1 ? value[1] : 0)};
        events_.add(&event);
    } else {
        changes_.append_in_order(id, frame, share);
    }
}

void MidiInput::add_program(const Place& place, std::uint8_t program) {
    const MidiMap::Lane& lane = map_.lanes()[place.lane];
    if (lane.program != no_id && std::cmp_less_equal(program, lane.last_program)) {
        parameters_.set_by_id(lane.program, program / static_cast<double>(lane.last_program));
        parameters_.put_due(changes_, place.event.sample_offset);
    }
}

/// As in MPE, a channel's pitch wheel, timbre and pressure belong to the notes on it.
void MidiInput::express(const Place& place, std::uint8_t number, double value) {
    constexpr std::array<std::uint8_t, PhysicalMapping::movements> controllers{
        bend_controller, timbre_controller, pressure_controller};
    const auto movement =
        static_cast<std::size_t>(std::ranges::find(controllers, number) - controllers.begin());
    if (movement == controllers.size() || map_.lanes()[place.lane].expressions.at(movement) == no_id) {
        return;
    }
    // Tuning spans 120 semitones each way, and MPE's wheel 2 on the first channel and 48 on the others.
    if (number == bend_controller && map_.lanes()[place.lane].expressions.at(movement) == tuning_expression) {
        value = 0.5 + ((value - 0.5) * (place.channel() == 0 ? 2 : 48) / 120);
    }
    Playing& playing = playing_[place.lane];
    playing.expressions.at(movement) = value;
    for (std::size_t key = 0; key < playing.keys.size(); ++key) {
        if (playing.keys[key]) {
            add_expression(place, static_cast<std::uint8_t>(key), movement);
        }
    }
}

void MidiInput::add_expression(const Place& place, std::uint8_t key, std::size_t movement) {
    const std::uint32_t expression = map_.lanes()[place.lane].expressions.at(movement);
    if (const std::optional<double> value = playing_[place.lane].expressions.at(movement);
        value && expression != no_id) {
        v3_event event = place.event;
        event.type = V3_EVENT_NOTE_EXP_VALUE;
        event.note_exp_value = {expression, place.note_id(key), *value};
        events_.add(&event);
    }
}

} // namespace tapline::vst3

#endif
