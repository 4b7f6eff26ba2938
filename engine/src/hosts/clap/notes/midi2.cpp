#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/notes/midi2.hpp"

#include "hosts/clap/notes/expressions.hpp"
#include "hosts/plugin.hpp"

#include <algorithm>

namespace tapline::clap {
namespace {

/// A packet's first four bits.
constexpr std::uint32_t system_packet = 1;
constexpr std::uint32_t midi1_packet = 2;
constexpr std::uint32_t exclusive_packet = 3;
constexpr std::uint32_t midi2_packet = 4;

/// Kinds of channel message, beside those of `midi`. Only MIDI 2.0 has the first two.
constexpr std::uint8_t registered_controller = 0x20;
constexpr std::uint8_t assignable_controller = 0x30;
constexpr std::uint8_t program_change = 0xC0;

constexpr std::uint8_t coarse_bank = 0;
constexpr std::uint8_t fine_bank = 32;

/// Widens a value of so many bits to 32, in the way that keeps its lowest, its centre and its highest.
std::uint32_t widened(std::uint32_t value, unsigned bits) {
    std::uint32_t wide = value << (32 - bits);
    if (value > 1U << (bits - 1)) {
        const std::uint32_t below_top = wide & 0x7FFF'FFFFU;
        for (unsigned shift = bits - 1; shift < 32; shift += bits - 1) {
            wide |= below_top >> shift;
        }
    }
    return wide;
}

Packet packet_of(std::uint32_t type, std::uint32_t status, std::uint32_t first, std::uint32_t second,
                 std::uint32_t data = 0) {
    return {(type << 28U) | (status << 16U) | (first << 8U) | second, data};
}

/// Counts from the most significant byte of the first word.
std::uint8_t byte_of(const Packet& packet, std::size_t index) {
    return static_cast<std::uint8_t>(packet[index / 4] >> (24 - (8 * (index % 4))));
}

void send_channel_packet(const Packet& packet, const Midi2Reader::Send& send) {
    const std::uint32_t kind = byte_of(packet, 1) & 0xF0U;
    const std::uint32_t first = byte_of(packet, 2);
    const std::uint32_t second = byte_of(packet, 3);
    const std::uint32_t coarse = packet[1] >> 25U;
    const std::uint32_t fine = packet[1] >> 18U;
    const auto say = [&](std::uint32_t what, std::uint32_t one, std::uint32_t other = 0) {
        const std::array bytes{static_cast<std::uint8_t>(what | (byte_of(packet, 1) & 0x0FU)),
                               static_cast<std::uint8_t>(one & 0x7FU),
                               static_cast<std::uint8_t>(other & 0x7FU)};
        send(without_padding(bytes));
    };
    if (kind == midi::note_on) {
        say(kind, first, std::max(coarse, 1U));
    } else if (kind == midi::note_off || kind == midi::key_pressure || kind == midi::control) {
        say(kind, first, coarse);
    } else if (kind == channel_pressure) {
        say(kind, coarse);
    } else if (kind == midi::pitch_bend) {
        say(kind, fine, coarse);
    } else if (kind == program_change) {
        if ((second & 1U) != 0) {
            say(midi::control, coarse_bank, byte_of(packet, 6));
            say(midi::control, fine_bank, byte_of(packet, 7));
        }
        say(kind, byte_of(packet, 4));
    } else if (kind == registered_controller || kind == assignable_controller) {
        using Number = NumberedParameter;
        const bool is_registered = kind == registered_controller;
        say(midi::control, is_registered ? Number::registered_bank : Number::unregistered_bank, first);
        say(midi::control, is_registered ? Number::registered_index : Number::unregistered_index, second);
        say(midi::control, Number::coarse_data, coarse);
        say(midi::control, Number::fine_data, fine);
    }
}

} // namespace

std::optional<Packet> Midi2Writer::translate(MidiBytes bytes) noexcept {
    const midi::Message message(bytes);
    const std::uint32_t first = message.first;
    const std::uint32_t second = message.second;
    switch (message.kind) {
    case midi::note_off:
    case midi::note_on:
        // A velocity of 0 does not end a note in MIDI 2.0.
        return packet_of(midi2_packet, message.is_note_on() ? bytes[0] : midi::note_off | message.channel,
                         first, 0, widened(second, 7) & 0xFFFF'0000U);
    case midi::key_pressure: return packet_of(midi2_packet, bytes[0], first, 0, widened(second, 7));
    case midi::control: return translate_controller(message);
    case program_change: {
        const std::optional<std::uint32_t> bank = channels_[message.channel].bank;
        return packet_of(midi2_packet, bytes[0], 0, bank ? 1 : 0, (first << 24U) | bank.value_or(0));
    }
    case channel_pressure: return packet_of(midi2_packet, bytes[0], 0, 0, widened(first, 7));
    case midi::pitch_bend:
        return packet_of(midi2_packet, bytes[0], 0, 0, widened((second << 7U) | first, 14));
    default: return packet_of(system_packet, bytes[0], first, second);
    }
}

std::optional<Packet> Midi2Writer::translate_controller(const midi::Message& message) noexcept {
    auto& [parameter, bank] = channels_[message.channel];
    const std::uint32_t value = message.second;
    if (message.first == coarse_bank || message.first == fine_bank) {
        const unsigned shift = message.first == coarse_bank ? 8 : 0;
        bank = (bank.value_or(0) & ~(0xFFU << shift)) | (value << shift);
        return {};
    }
    if (!NumberedParameter::uses(message.first)) {
        return packet_of(midi2_packet, midi::control | message.channel, message.first, 0, widened(value, 7));
    }
    if (!parameter.follow(message.first, message.second)) {
        return {};
    }
    const std::uint32_t kind = parameter.is_registered ? registered_controller : assignable_controller;
    return packet_of(midi2_packet, kind | message.channel, parameter.bank, parameter.index,
                     widened((std::uint32_t{parameter.coarse} << 7U) | parameter.fine, 14));
}

void Midi2Reader::translate(const Packet& packet, const Send& send) noexcept {
    const std::uint32_t type = packet[0] >> 28U;
    if (type == system_packet || type == midi1_packet) {
        const std::array bytes{byte_of(packet, 1), byte_of(packet, 2), byte_of(packet, 3)};
        send(without_padding(bytes));
    } else if (type == exclusive_packet) {
        gather_exclusive(packet, send);
    } else if (type == midi2_packet) {
        send_channel_packet(packet, send);
    }
}

/// A message that lacks its beginning, or is too long for its end to fit, is sent so, and logged as invalid.
void Midi2Reader::gather_exclusive(const Packet& packet, const Send& send) noexcept {
    enum Part : std::uint8_t { whole, beginning, middle, end };
    const auto keep = [this](std::uint8_t byte) {
        if (exclusive_.size() < exclusive_.capacity()) {
            exclusive_.push_back(byte);
        }
    };
    const unsigned part = byte_of(packet, 1) >> 4U;
    if (part == whole || part == beginning) {
        exclusive_.clear();
        keep(0xF0);
    }
    for (std::size_t index = 0; index < std::min(byte_of(packet, 1) & 0x0FU, 6U); ++index) {
        keep(byte_of(packet, 2 + index));
    }
    if (part == whole || part == end) {
        keep(0xF7);
        send(exclusive_);
        exclusive_.clear();
    }
}

} // namespace tapline::clap

#endif
