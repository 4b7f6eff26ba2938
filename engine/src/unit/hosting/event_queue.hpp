#pragma once

#include "unit/hosting/change_request.hpp"

#include <tapline/unit/events.hpp>

#include <algorithm>
#include <array>
#include <atomic>

namespace tapline {

struct Event {
    SampleTime at;
    Action action;
    bool is_planned = false;
    /// It stands for a `ChangeRequest`, of which the observers have been told.
    bool was_request = false;
    /// It was scheduled for `SampleTime::immediately()` plus an offset. If it is live, it moves with a seek.
    bool is_immediate = false;
    /// Breaks ties between events at one frame.
    Order order = 0;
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

    /// [any thread] Gives a request its place among the live events.
    Order next_order() noexcept { return ++orders_; }
    /// [any thread] Comes before a request is made again. If an event has been posted since the last time,
    /// that must see the old action, which therefore becomes an event too. A few slots are kept for those,
    /// and without one the action is just replaced.
    void keep_place_of(ChangeRequest& request, const Action& old) noexcept;

    /// [render] Takes in what was posted, for a call that starts at `now`. No request made before the order
    /// that it returns comes after an event that is still to be collected.
    Order collect(SampleTime now) noexcept {
        const Order end = orders_ + 1;
        return !has_posted() || empty_inbox(now) ? end : 0;
    }
    /// [render] Whether there is an event to collect.
    bool has_posted() const noexcept { return collected_ != posted_.load(std::memory_order_relaxed); }
    /// [render] The time of the earliest event, or `SampleTime::never()` if there is none.
    SampleTime next_time() const noexcept {
        return live_.empty() ? next_planned_time() : std::min(next_planned_time(), live_.front().at);
    }
    /// [render] Removes the earliest event. Its MIDI stays valid until it is passed to `finish`.
    Event pop() noexcept;
    void finish(const Event& event) noexcept;

    /// [render] The planned events that have happened.
    std::span<const Event> played() const noexcept { return planned().first(next_planned_); }
    /// [render] Has the planned events happen again, all but the first `count`.
    void replay_after(std::size_t count) noexcept { next_planned_ = count; }
    /// [render] Moves the immediate events that are waiting by as far as the host has jumped.
    void move_immediates(FrameCount distance) noexcept;
    /// [render] Drops the live events that have been collected, or only those with a time of their own.
    void drop_collected(bool keeps_immediates) noexcept;
    /// [render] The order of the first scheduled among those that are left.
    Order earliest_order() const noexcept;

private:
    struct Slot {
        Event event;
        std::atomic<bool> ready = false;
    };

    struct LongMidi {
        std::vector<std::uint8_t> bytes;
        std::atomic<bool> taken = false;
    };

    SampleTime next_planned_time() const noexcept {
        return next_planned_ < planned_.size() ? planned_[next_planned_].at : SampleTime::never();
    }
    /// Returns false if it had to stop at an event that is still being written.
    bool empty_inbox(SampleTime now) noexcept;
    void put_in_inbox(const Event& event) noexcept;
    void free_slot_of(const Event& event) noexcept { --(event.was_request ? waiting_requests_ : waiting_); }
    bool keep_long_midi(action::Midi& midi) noexcept;

    std::atomic<std::uint64_t> posted_ = 0;
    std::uint64_t collected_ = 0;
    std::atomic<Order> orders_ = 0;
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
    std::size_t capacity_ = 0;
    /// The same count for the events that were requests.
    std::atomic<std::size_t> waiting_requests_ = 0;
    std::atomic<Order> last_posted_ = 0;
};

} // namespace tapline
