#pragma once

#include <tapline/unit/events.hpp>

#include <array>
#include <atomic>

namespace tapline {

struct Event {
    SampleTime at;
    Action action;
    /// Observers were told of it when it was scheduled, and so are not told again when it happens.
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

/// A unit's events in time order. *Planned* events are scheduled before allocation, and happen in every run.
/// *Live* events are posted by any thread afterwards, and happen once.
class EventQueue {
public:
    /// [setup] Adds a planned event, with a copy of its MIDI.
    void plan(Event event);
    /// [setup] Sorts the planned events, and sets memory aside for the live ones.
    void prepare(std::size_t live_capacity, std::size_t long_midi_bytes);
    std::span<const Event> planned() const { return planned_; }

    /// [any thread] Adds a live event without waiting. Returns false if there is no room.
    bool post(Event event) noexcept;

    /// [render] Takes in what was posted, for a call that starts at `now`.
    void collect(SampleTime now) noexcept;
    /// [render] The time of the earliest event, or `SampleTime::never()` if there is none.
    SampleTime next_time() const noexcept;
    /// [render] Removes the earliest event. Its MIDI stays valid until it is passed to `finish`.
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
    /// The live events that have been collected, as a heap with the earliest on top.
    std::vector<Event> live_;
    std::size_t next_planned_ = 0;
    std::vector<Event> planned_;
    std::vector<std::vector<std::uint8_t>> planned_midi_;

    /// A ring of the live events that have been posted and not yet collected.
    std::vector<Slot> inbox_;
    std::vector<LongMidi> long_midi_;
    /// Live events posted and not yet popped. Holding this to the capacity keeps a free slot for every post.
    std::atomic<std::size_t> waiting_ = 0;
};

} // namespace tapline
