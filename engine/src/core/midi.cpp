#include <tapline/core/midi.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tapline {
namespace {

constexpr std::uint8_t sysex_start = 0xF0;
constexpr std::uint8_t sysex_end = 0xF7;
constexpr std::uint8_t universal = 0x7E;
constexpr std::uint8_t midi_ci = 0x0D;
constexpr std::uint8_t set_profile_on = 0x22;
constexpr std::uint8_t set_profile_off = 0x23;
/// The bytes of a MIDI-CI message up to its version, and then the sender's and the receiver's four-byte ids.
constexpr std::size_t ci_header_size = 14;

bool is_status(std::uint8_t byte) {
    return byte >= 0x80;
}

/// The length of a message with this status byte, or 0 if the byte starts no message of a fixed length.
std::size_t length_for_status(std::uint8_t status) {
    if (status < sysex_start) {
        const std::size_t length = status >= 0xC0 && status < 0xE0 ? 2 : 3;
        return is_status(status) ? length : 0;
    }
    constexpr std::array<std::uint8_t, 16> system{0, 2, 3, 2, 0, 0, 1, 0, 1, 0, 1, 1, 1, 0, 1, 1};
    return system[status - sysex_start];
}

} // namespace

std::size_t midi_message_length(MidiBytes bytes) noexcept {
    if (bytes.empty()) {
        return 0;
    }
    const auto run =
        static_cast<std::size_t>(std::find_if(bytes.begin() + 1, bytes.end(), is_status) - bytes.begin());
    if (bytes.front() == sysex_start) {
        return run < bytes.size() && bytes[run] == sysex_end ? run + 1 : 0;
    }
    const std::size_t length = length_for_status(bytes.front());
    return length <= run ? length : 0;
}

bool is_valid_midi(MidiBytes bytes) noexcept {
    for (MidiBytes rest = bytes; !rest.empty();) {
        const std::size_t length = midi_message_length(rest);
        if (length == 0 || (rest.front() == sysex_start && length != bytes.size())) {
            return false;
        }
        rest = rest.subspan(length);
    }
    return !bytes.empty();
}

std::string to_hex(MidiBytes bytes) {
    return fmt::format("{:02X}", fmt::join(bytes, " "));
}

std::optional<ProfileSwitch> ProfileSwitch::from_message(MidiBytes bytes) noexcept {
    ProfileSwitch change;
    if (bytes.size() <= ci_header_size + change.id.size() || bytes[0] != sysex_start ||
        bytes[1] != universal || bytes[3] != midi_ci ||
        (bytes[4] != set_profile_on && bytes[4] != set_profile_off)) {
        return std::nullopt;
    }
    std::ranges::copy(bytes.subspan(ci_header_size, change.id.size()), change.id.begin());
    change.channel = bytes[2] < 16 ? bytes[2] : all_channels;
    change.enabled = bytes[4] == set_profile_on;
    return change;
}

std::vector<std::uint8_t> ProfileSwitch::to_message() const {
    // The message has version 1, and goes from device 0 to the broadcast id.
    return {sysex_start, universal, channel, midi_ci, enabled ? set_profile_on : set_profile_off,
            1,           0,         0,       0,       0,
            0x7F,        0x7F,      0x7F,    0x7F,    id[0],
            id[1],       id[2],     id[3],   id[4],   sysex_end};
}

} // namespace tapline
