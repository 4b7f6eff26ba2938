#pragma once

#include <tapline/unit/unit.hpp>

#include <atomic>

namespace tapline {

struct Event {
    ParameterId parameter{};
    ParameterChange change;
    /// Breaks ties between events at one frame.
    std::uint64_t order = 0;
};

/// A unit's events in time order. Planned events are kept for every run; live ones happen once.
class EventQueue {
public:
    /// [setup]
    void plan(const Event& event);
    void prepare(std::size_t live_capacity);
    std::span<const Event> planned() const { return planned_; }

    /// [any thread] Wait-free. False if the queue is full.
    bool post(const Event& event) noexcept;

    /// [render] Takes in what was posted.
    void collect() noexcept;
    /// [render] `SampleTime::never()` if there is nothing left.
    SampleTime next_time() const noexcept;
    Event pop() noexcept;
    /// [render] Drops the live events and starts the planned ones again.
    void rewind() noexcept;

private:
    struct Slot {
        Event event;
        std::atomic<bool> ready = false;
    };

    SampleTime next_planned_time() const noexcept;

    std::vector<Event> planned_;
    std::size_t next_planned_ = 0;

    std::vector<Slot> inbox_;
    /// Live events posted and not yet popped. Holding this to the capacity keeps a free slot for every post.
    std::atomic<std::size_t> waiting_ = 0;
    std::atomic<std::uint64_t> posted_ = 0;
    std::uint64_t collected_ = 0;
    /// A heap with the earliest on top.
    std::vector<Event> live_;
};

} // namespace tapline
