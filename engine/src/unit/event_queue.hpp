#pragma once

#include <tapline/unit/events.hpp>

#include <array>
#include <atomic>

namespace tapline {

struct Event {
    SampleTime at;
    Action action;
    /// Observers were told when it was scheduled.
    bool announced = false;
    /// Breaks ties between events at one frame.
    std::uint64_t order = 0;
    /// Short MIDI travels in the event itself; longer MIDI stays where the action points.
    std::array<std::uint8_t, 16> short_midi{};

    MidiBytes midi_bytes(const action::Midi& midi) const noexcept {
        return midi.bytes.size() <= short_midi.size() ? MidiBytes{short_midi}.first(midi.bytes.size())
                                                      : midi.bytes;
    }
};

/// A unit's events in time order. Planned events are kept for every run; live ones happen once.
class EventQueue {
public:
    /// [setup]
    void plan(Event event);
    void prepare(std::size_t live_capacity, std::size_t long_midi_bytes);
    std::span<const Event> planned() const { return planned_; }

    /// [any thread] Wait-free. False if there is no room.
    bool post(Event event) noexcept;

    /// [render] Takes in what was posted, for a call that starts at `now`.
    void collect(SampleTime now) noexcept;
    /// [render] `SampleTime::never()` if there is nothing left.
    SampleTime next_time() const noexcept;
    /// [render] The event's MIDI stays valid until `finish`.
    Event pop() noexcept;
    void finish(const Event& event) noexcept;
    /// [render] Drops the live events and starts the planned ones again.
    void rewind() noexcept;

private:
    struct Slot {
        Event event;
        std::atomic<bool> ready = false;
    };

    struct LongMidi {
        std::vector<std::uint8_t> bytes;
        std::atomic<bool> taken = false;
    };

    SampleTime next_planned_time() const noexcept;
    bool keep_long_midi(action::Midi& midi) noexcept;

    std::atomic<std::uint64_t> posted_ = 0;
    std::uint64_t collected_ = 0;
    /// A heap with the earliest on top.
    std::vector<Event> live_;
    std::size_t next_planned_ = 0;
    std::vector<Event> planned_;
    std::vector<std::vector<std::uint8_t>> planned_midi_;

    std::vector<Slot> inbox_;
    std::vector<LongMidi> long_midi_;
    /// Live events posted and not yet popped. Holding this to the capacity keeps a free slot for every post.
    std::atomic<std::size_t> waiting_ = 0;
};

} // namespace tapline
