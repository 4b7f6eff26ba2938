#pragma once

#include <atomic>
#include <cstdint>

namespace tapline {

/// The place of a live event or a request among all that one unit is given, from 1.
using Order = std::uint64_t;
inline constexpr Order after_all_orders = UINT64_MAX;

/// A wish that a value, a preset or the bypass be applied at the next frame. A later wish for the same thing
/// replaces it, so unlike an event it never runs out of room.
class ChangeRequest {
public:
    /// [any thread] What is wished for must be stored first.
    void make(Order order) noexcept { order_.store(order, std::memory_order_release); }
    /// [render] It is `after_all_orders` if there is no wish.
    Order order() const noexcept { return order_.load(std::memory_order_acquire); }
    /// [render] Removes a wish that was made before `end`, and returns whether there was one.
    bool take_before(Order end) noexcept {
        Order seen = order();
        while (seen < end && !order_.compare_exchange_weak(seen, after_all_orders)) {
        }
        return seen < end;
    }

private:
    std::atomic<Order> order_ = after_all_orders;
};

} // namespace tapline
