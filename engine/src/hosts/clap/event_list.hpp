#pragma once

#include "hosts/clap/api.hpp"

#include <tapline/core/time.hpp>

#include <cstring>
#include <vector>

namespace tapline::clap {

/// The events that a plugin gets in one call. They must be added in the order of time.
class EventList {
public:
    explicit EventList(std::size_t most = 0) { reserve(most); }
    EventList(const EventList&) = delete;
    EventList& operator=(const EventList&) = delete;
    ~EventList() = default;

    void reserve(std::size_t most) { events_.reserve(most); }

    void clear() noexcept {
        events_.clear();
        frame_ = 0;
        has_overflowed_ = false;
    }

    /// Sets the frame in the block of the events that follow.
    void move_to(FrameCount frame) noexcept { frame_ = static_cast<std::uint32_t>(frame.count()); }

    /// Adds the event, and fills in its header.
    template <typename Event>
    void add(std::uint16_t type, Event event, std::uint16_t space = CLAP_CORE_EVENT_SPACE_ID) noexcept {
        static_assert(sizeof(Event) <= sizeof(Slot));
        if (events_.size() == events_.capacity()) {
            has_overflowed_ = true;
            return;
        }
        event.header = {.size = sizeof(Event), .time = frame_, .space_id = space, .type = type};
        std::memcpy(&events_.emplace_back(), &event, sizeof(Event));
    }

    bool has_overflowed() const noexcept { return has_overflowed_; }
    const clap_input_events_t* for_plugin() const noexcept { return &list_; }

private:
    /// The largest event that is sent.
    using Slot = clap_event_transport_t;

    static const std::vector<Slot>& events_of(const clap_input_events_t* list) {
        return *static_cast<const std::vector<Slot>*>(list->ctx);
    }

    std::vector<Slot> events_;
    std::uint32_t frame_ = 0;
    bool has_overflowed_ = false;
    clap_input_events_t list_{.ctx = &events_,
                              .size =
                                  [](const clap_input_events_t* list) {
                                      return static_cast<std::uint32_t>(events_of(list).size());
                                  },
                              .get =
                                  [](const clap_input_events_t* list, std::uint32_t index) {
                                      return index < events_of(list).size() ? &events_of(list)[index].header
                                                                            : nullptr;
                                  }};
};

/// Returns the whole event that begins with this header.
template <typename Event>
const Event& event_at(const clap_event_header_t& header) {
    return reinterpret_cast<const Event&>(header);
}

/// Returns a list that passes `take` each of CLAP's own events that a plugin sends. `take` must outlive it.
template <typename Take>
clap_output_events_t output_to(Take& take) {
    return {.ctx = &take, .try_push = [](const clap_output_events_t* list, const clap_event_header_t* event) {
                if (event->space_id == CLAP_CORE_EVENT_SPACE_ID) {
                    (*static_cast<Take*>(list->ctx))(*event);
                }
                return true;
            }};
}

} // namespace tapline::clap
