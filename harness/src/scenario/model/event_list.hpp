#pragma once

#include "scenario/model/event_spec.hpp"

#include <functional>
#include <ranges>

namespace tapline::harness {

/// A scenario's events, as written. There may be millions, so each is packed into a few dozen bytes, and is
/// unpacked into a copy whenever it is asked for.
class EventList {
public:
    void push_back(const EventSpec& event);
    void erase_if(const std::function<bool(const EventSpec&)>& is_unwanted);

    EventSpec operator[](std::size_t index) const;
    /// An event's time, without the cost of the rest.
    Duration time_of(std::size_t index) const;

    /// The indices of the events that make this type of change.
    template <typename Change>
    auto indices_of() const {
        return indices() |
               std::views::filter([this, wanted = EventSpec::Change{Change{}}.index()](std::size_t index) {
                   return entries_[index].change == wanted;
               });
    }
    /// The events that make this type of change, or all of them.
    template <typename Change>
    auto of() const {
        return indices_of<Change>() |
               std::views::transform([this](std::size_t index) { return (*this)[index]; });
    }
    auto all() const {
        return indices() | std::views::transform([this](std::size_t index) { return (*this)[index]; });
    }

private:
    struct Entry {
        std::uint32_t piece;
        std::uint16_t offset;
        /// The index of its alternative of `EventSpec::Change`.
        std::uint8_t change;
    };

    std::ranges::iota_view<std::size_t, std::size_t> indices() const {
        return std::views::iota(std::size_t{0}, entries_.size());
    }
    std::string_view bytes_of(std::size_t index) const;

    /// The bytes are in pieces, so that growing never needs their memory twice over.
    std::vector<std::string> pieces_;
    std::vector<Entry> entries_;
};

} // namespace tapline::harness
