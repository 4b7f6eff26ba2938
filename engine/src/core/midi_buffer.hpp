#pragma once

#include <tapline/core/midi.hpp>

#include <algorithm>

namespace tapline {

/// MIDI events in time order, with their bytes, in memory that is set aside once.
class MidiBuffer {
public:
    MidiBuffer() = default;
    explicit MidiBuffer(std::size_t bytes) {
        bytes_.reserve(bytes);
        events_.reserve(bytes / 2);
    }
    MidiBuffer(MidiBuffer&&) noexcept = default;
    MidiBuffer& operator=(MidiBuffer&&) noexcept = default;
    ~MidiBuffer() = default;

    std::span<const MidiEvent> events() const noexcept { return events_; }
    std::size_t most_events() const noexcept { return events_.capacity(); }
    std::size_t most_bytes() const noexcept { return bytes_.capacity(); }

    /// Copies the event and its bytes. Returns false if there is no room.
    [[nodiscard]] bool push(const MidiEvent& event) noexcept {
        if (events_.size() == events_.capacity() || bytes_.size() + event.bytes.size() > bytes_.capacity()) {
            return false;
        }
        bytes_.insert(bytes_.end(), event.bytes.begin(), event.bytes.end());
        events_.push_back(
            {.at = event.at, .cable = event.cable, .bytes = MidiBytes{bytes_}.last(event.bytes.size())});
        return true;
    }

    void drop_first(std::size_t count) noexcept {
        if (count == events_.size()) {
            clear();
        } else if (count > 0) {
            const std::ptrdiff_t dropped = events_[count].bytes.data() - bytes_.data();
            bytes_.erase(bytes_.begin(), bytes_.begin() + dropped);
            events_.erase(events_.begin(), events_.begin() + static_cast<std::ptrdiff_t>(count));
            for (MidiEvent& event : events_) {
                event.bytes = {event.bytes.data() - dropped, event.bytes.size()};
            }
        }
    }

    void clear() noexcept {
        events_.clear();
        bytes_.clear();
    }

private:
    std::vector<MidiEvent> events_;
    std::vector<std::uint8_t> bytes_;
};

} // namespace tapline
