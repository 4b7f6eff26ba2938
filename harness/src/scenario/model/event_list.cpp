#include "scenario/model/event_list.hpp"

#include "text/packing.hpp"

#include <bit>
#include <tuple>

namespace tapline::harness {
namespace {

/// Converts to anything, so that it can count the members of a struct.
struct AnyMember {
    template <typename Type>
    operator Type() const; // NOLINT(*-explicit-*)
};

template <typename Struct, typename... Members>
constexpr std::size_t member_count() {
    if constexpr (requires { Struct{Members{}..., AnyMember{}}; }) {
        return member_count<Struct, Members..., AnyMember>();
    } else {
        return sizeof...(Members);
    }
}

/// References to all of a struct's members, so that no member of an event can be left out of its packing.
template <typename Struct>
auto members_of(Struct& value) {
    constexpr std::size_t count = member_count<std::remove_const_t<Struct>>();
    if constexpr (count == 0) {
        return std::tie();
    } else if constexpr (count == 1) {
        auto& [a] = value;
        return std::tie(a);
    } else if constexpr (count == 2) {
        auto& [a, b] = value;
        return std::tie(a, b);
    } else if constexpr (count == 3) {
        auto& [a, b, c] = value;
        return std::tie(a, b, c);
    } else if constexpr (count == 4) {
        auto& [a, b, c, d] = value;
        return std::tie(a, b, c, d);
    } else {
        auto& [a, b, c, d, e] = value;
        return std::tie(a, b, c, d, e);
    }
}

template <typename Type>
constexpr bool is_variant = requires(Type value) { value.valueless_by_exception(); };

template <typename Type>
void pack_value(const Type& value, std::string& bytes) {
    if constexpr (std::is_integral_v<Type>) {
        pack_number(static_cast<std::uint64_t>(value), bytes);
    } else if constexpr (std::is_pointer_v<Type>) {
        pack_number(std::bit_cast<std::uintptr_t>(value), bytes);
    } else if constexpr (std::is_same_v<Type, std::string>) {
        pack_text(value, bytes);
    } else if constexpr (std::is_same_v<Type, Duration>) {
        pack_value(value.numerator(), bytes);
        pack_value(value.denominator(), bytes);
        pack_value(value.in_beats(), bytes);
    } else if constexpr (is_variant<Type>) {
        pack_number(value.index(), bytes);
        std::visit([&](const auto& held) { pack_value(held, bytes); }, value);
    } else {
        std::apply([&](const auto&... members) { (pack_value(members, bytes), ...); }, members_of(value));
    }
}

Duration unpack_duration(std::string_view& bytes) {
    const auto numerator = static_cast<std::int64_t>(unpack_number(bytes));
    const auto denominator = static_cast<std::int64_t>(unpack_number(bytes));
    if (unpack_number(bytes) != 0) {
        return Duration::beats(numerator, denominator);
    }
    return denominator == 0 ? Duration{FrameCount{numerator}} : Duration::seconds(numerator, denominator);
}

template <typename Type>
void unpack_value(std::string_view& bytes, Type& value) {
    if constexpr (std::is_integral_v<Type>) {
        value = static_cast<Type>(unpack_number(bytes));
    } else if constexpr (std::is_pointer_v<Type>) {
        value = std::bit_cast<Type>(unpack_number(bytes));
    } else if constexpr (std::is_same_v<Type, std::string>) {
        value = unpack_text(bytes);
    } else if constexpr (std::is_same_v<Type, Duration>) {
        value = unpack_duration(bytes);
    } else if constexpr (is_variant<Type>) {
        [&]<std::size_t... Index>(std::size_t held, std::index_sequence<Index...>) {
            ((Index == held ? unpack_value(bytes, value.template emplace<Index>()) : void()), ...);
        }(unpack_number(bytes), std::make_index_sequence<std::variant_size_v<Type>>{});
    } else {
        std::apply([&](auto&... members) { (unpack_value(bytes, members), ...); }, members_of(value));
    }
}

} // namespace

void EventList::push_back(const EventSpec& event) {
    if (pieces_.empty() || pieces_.back().size() > 60'000) {
        pieces_.emplace_back();
    }
    entries_.push_back({.piece = static_cast<std::uint32_t>(pieces_.size() - 1),
                        .offset = static_cast<std::uint16_t>(pieces_.back().size()),
                        .change = static_cast<std::uint8_t>(event.change.index())});
    pack_value(event, pieces_.back());
}

void EventList::erase_if(const std::function<bool(const EventSpec&)>& is_unwanted) {
    EventList kept;
    for (const EventSpec& event : all()) {
        if (!is_unwanted(event)) {
            kept.push_back(event);
        }
    }
    *this = std::move(kept);
}

std::string_view EventList::bytes_of(std::size_t index) const {
    return std::string_view{pieces_[entries_[index].piece]}.substr(entries_[index].offset);
}

EventSpec EventList::operator[](std::size_t index) const {
    std::string_view bytes = bytes_of(index);
    EventSpec event;
    unpack_value(bytes, event);
    return event;
}

Duration EventList::time_of(std::size_t index) const {
    // It is the first member.
    std::string_view bytes = bytes_of(index);
    return unpack_duration(bytes);
}

} // namespace tapline::harness
