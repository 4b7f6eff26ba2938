#include "io/containers/tags.hpp"
#include "io/file_errors.hpp"

#include <tapline/core/error.hpp>
#include <tapline/io/midi_file.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace tapline {
namespace {

constexpr std::uintmax_t largest_midi_file = 64 << 20;
constexpr std::int64_t longest_seconds = 1'000'000;

/// Reads a part of the file in order, and names the offset in each error and warning.
class ByteCursor {
public:
    ByteCursor(MidiBytes bytes, std::size_t offset, const std::filesystem::path& path,
               std::vector<std::string>& warnings)
        : bytes_(bytes), offset_(offset), path_(path), warnings_(warnings) {}

    std::size_t left() const { return bytes_.size(); }

    [[noreturn]] void refuse(std::string_view what) const {
        throw_unreadable(path_, fmt::format("{} at byte {}; export the MIDI file again", what, offset_));
    }

    /// Reports a flaw that leaves the rest of the file readable.
    void warn(std::string_view what, std::string_view remedy) const {
        warnings_.push_back(fmt::format("'{}': {} at byte {}, {}; export the MIDI file again", path_.string(),
                                        what, offset_, remedy));
    }

    MidiBytes peek(std::size_t count) const {
        if (count > left()) {
            refuse("it is cut short");
        }
        return bytes_.first(count);
    }

    MidiBytes take(std::size_t count) {
        const MidiBytes taken = peek(count);
        bytes_ = bytes_.subspan(count);
        offset_ += count;
        return taken;
    }

    ByteCursor part(std::size_t count) {
        const std::size_t start = offset_;
        return {take(count), start, path_, warnings_};
    }

    std::uint8_t byte() { return take(1).front(); }
    bool starts_with(std::string_view tag) const {
        return left() >= tag.size() && std::ranges::equal(peek(tag.size()), tag);
    }

    std::uint32_t big_endian(std::size_t count) {
        std::uint32_t value = 0;
        for (const std::uint8_t next : take(count)) {
            value = (value << 8U) | next;
        }
        return value;
    }

    std::uint32_t variable_length() {
        std::uint32_t value = 0;
        for (int count = 0; count < 4; ++count) {
            const std::uint8_t next = byte();
            value = (value << 7U) | (next & 0x7FU);
            if (next < 0x80) {
                return value;
            }
        }
        refuse("a number runs past four bytes");
    }

private:
    MidiBytes bytes_;
    std::size_t offset_;
    const std::filesystem::path& path_;
    std::vector<std::string>& warnings_;
};

/// A message or a tempo change. An event with neither only marks a tick that the track reaches, for the
/// file's length.
struct TrackEvent {
    std::int64_t tick = 0;
    std::uint8_t cable = 0;
    std::vector<std::uint8_t> bytes;
    std::uint32_t microseconds_a_beat = 0;
};

class TrackReader {
public:
    TrackReader(ByteCursor track, std::vector<TrackEvent>& events) : track_(track), events_(events) {}

    void read() {
        while (track_.left() > 0 && !ended_) {
            tick_ += track_.variable_length();
            events_.push_back({.tick = tick_});
            const std::uint8_t first = track_.peek(1).front();
            if (first == 0xFF) {
                read_meta();
            } else if (first == 0xF0 || first == 0xF7) {
                read_sysex();
            } else if (first > 0xF0) {
                skip_system_message();
            } else {
                read_channel_message();
            }
        }
        drop_unfinished_sysex();
        if (std::ranges::any_of(track_.peek(track_.left()), [](std::uint8_t byte) { return byte != 0; })) {
            track_.warn("a track goes on after its end", "and the rest is left out");
        }
    }

private:
    void add(MidiBytes bytes) {
        events_.push_back({.tick = tick_, .cable = cable_, .bytes = {bytes.begin(), bytes.end()}});
    }

    void read_meta() {
        const std::uint8_t type = track_.take(2).back();
        ByteCursor data = track_.part(track_.variable_length());
        if (type == 0x51) {
            if (data.left() > 3) {
                data.warn("a tempo has over three bytes", "and the first three count");
            }
            events_.push_back({.tick = tick_, .microseconds_a_beat = data.big_endian(3)});
            if (events_.back().microseconds_a_beat == 0) {
                data.warn("a tempo is zero", "and is left out");
            }
        } else if (type == 0x21 && data.left() == 1) {
            cable_ = data.byte();
        }
        ended_ = type == 0x2F;
    }

    /// A file may hold a system common or real-time message only inside an escape event.
    void skip_system_message() {
        track_.warn("a system message stands in a track", "and is left out");
        const std::array<std::uint8_t, 3> message{track_.byte()};
        track_.take(std::max<std::size_t>(midi_message_length(message), 1) - 1);
    }

    void drop_unfinished_sysex() {
        if (!pending_.empty()) {
            track_.warn("a system exclusive message has no end", "and is left out");
            pending_.clear();
        }
    }

    /// A system exclusive message may come in several packets, and is sent whole with the last. A packet that
    /// continues no message is an escape, which holds raw messages.
    void read_sysex() {
        if (track_.byte() == 0xF0) {
            drop_unfinished_sysex();
            pending_ = {0xF0};
        }
        const MidiBytes packet = track_.take(track_.variable_length());
        pending_.insert(pending_.end(), packet.begin(), packet.end());
        if (!pending_.empty() && pending_.front() == 0xF0 && pending_.back() != 0xF7) {
            return;
        }
        for (MidiBytes rest = pending_; !rest.empty();) {
            const std::size_t length = midi_message_length(rest);
            if (length == 0) {
                track_.warn("a system exclusive event is no valid message", "and is left out");
                break;
            }
            add(rest.first(length));
            rest = rest.subspan(length);
        }
        pending_.clear();
    }

    /// Running status lasts across meta and system exclusive events, as many files assume.
    void read_channel_message() {
        if (track_.peek(1).front() >= 0x80) {
            status_ = track_.byte();
        }
        std::array<std::uint8_t, 3> message{status_};
        const std::size_t length = status_ < 0xF0 ? midi_message_length(message) : 0;
        if (length == 0) {
            track_.refuse("there is no valid message");
        }
        for (std::uint8_t& data : std::span{message}.subspan(1, length - 1)) {
            if (const std::uint8_t next = track_.peek(1).front(); next > 127) {
                track_.warn(fmt::format("a message has the value {}", next), "which is played as 127");
            }
            data = std::min<std::uint8_t>(track_.byte(), 127);
        }
        add(MidiBytes{message}.first(length));
    }

    ByteCursor track_;
    std::vector<TrackEvent>& events_;
    std::int64_t tick_ = 0;
    std::uint8_t status_ = 0;
    std::uint8_t cable_ = 0;
    std::vector<std::uint8_t> pending_;
    bool ended_ = false;
};

/// A tick lasts `numerator / denominator` seconds.
struct TickLength {
    std::int64_t numerator;
    std::int64_t denominator;
    bool follows_tempo;
};

TickLength read_division(ByteCursor& header) {
    const std::uint32_t division = header.big_endian(2);
    if (division > 0 && division < 0x8000) {
        return {
            .numerator = 500'000, .denominator = std::int64_t{division} * 1'000'000, .follows_tempo = true};
    }
    const std::int64_t frames = 256 - (division >> 8U);
    const std::int64_t ticks = division & 0xFFU;
    if (ticks == 0 || (frames != 24 && frames != 25 && frames != 29 && frames != 30)) {
        header.refuse("the time division is not valid");
    }
    return frames == 29 ? TickLength{1001, 30'000 * ticks, false} : TickLength{1, frames * ticks, false};
}

MidiSequence in_seconds(std::vector<TrackEvent> events, TickLength tick, const std::filesystem::path& path) {
    std::ranges::stable_sort(events, {}, &TrackEvent::tick);
    MidiSequence sequence;
    std::int64_t reached = 0;
    std::int64_t elapsed = 0;
    for (TrackEvent& event : events) {
        elapsed += (event.tick - reached) * tick.numerator;
        reached = event.tick;
        if (elapsed / tick.denominator > longest_seconds) {
            throw_unreadable(path, fmt::format("it lasts over {}s; shorten it", longest_seconds));
        }
        sequence.length = Duration::seconds(elapsed, tick.denominator);
        if (!event.bytes.empty()) {
            sequence.messages.push_back(
                {.time = sequence.length, .cable = event.cable, .bytes = std::move(event.bytes)});
        } else if (event.microseconds_a_beat != 0 && tick.follows_tempo) {
            tick.numerator = event.microseconds_a_beat;
        }
    }
    return sequence;
}

std::vector<std::uint8_t> contents_of(const std::filesystem::path& path) {
    require_file(path);
    try {
        const FileBytes file = without_tags(FileBytes(path));
        if (file.size() > largest_midi_file) {
            throw Error(ErrorCode::file_unreadable, "it is over 64 MB; split it");
        }
        std::vector<std::uint8_t> bytes(file.size());
        bytes.resize(file.read(0, bytes.data(), bytes.size()));
        return bytes;
    } catch (const Error& error) {
        throw_unreadable(path, error.what());
    }
}

/// Returns the offset of the header, which is not 0 inside a RIFF or a MacBinary wrapper.
std::size_t start_of_header(MidiBytes file) {
    constexpr std::size_t mac_binary_header = 128;
    const std::string_view text{reinterpret_cast<const char*>(file.data()), file.size()};
    const std::size_t header = text.find("MThd");
    return header == mac_binary_header || (text.starts_with("RIFF") && header != std::string_view::npos)
               ? header
               : 0;
}

} // namespace

MidiSequence read_midi_file(const std::filesystem::path& path) {
    std::vector<std::string> ignored;
    return read_midi_file(path, ignored);
}

MidiSequence read_midi_file(const std::filesystem::path& path, std::vector<std::string>& warnings) {
    const std::vector<std::uint8_t> contents = contents_of(path);
    ByteCursor file(contents, 0, path, warnings);
    file.take(start_of_header(contents));
    if (!file.starts_with("MThd")) {
        throw_unreadable(path, "it is not a Standard MIDI File; export it as one");
    }
    file.take(4);
    ByteCursor header = file.part(file.big_endian(4));
    const std::uint32_t format = header.big_endian(2);
    std::uint32_t tracks = header.big_endian(2);
    if (format > 2 || (format == 2 && tracks != 1)) {
        throw_unreadable(
            path,
            fmt::format(
                "it is in MIDI format {}, whose tracks do not play together; export it in format 0 or 1",
                format));
    }
    const TickLength tick = read_division(header);

    std::vector<TrackEvent> events;
    while (tracks > 0) {
        const bool is_track = file.starts_with("MTrk");
        file.take(4);
        const ByteCursor chunk = file.part(file.big_endian(4));
        if (is_track) {
            TrackReader(chunk, events).read();
            --tracks;
        }
    }
    if (file.starts_with("MTrk")) {
        file.warn("there are more tracks than the header counts", "and they are left out");
    }
    return in_seconds(std::move(events), tick, path);
}

} // namespace tapline
