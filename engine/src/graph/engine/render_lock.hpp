#pragma once

#include <atomic>
#include <cstdint>
#include <thread>

namespace tapline {

/// Lets one thread at a time into a started graph. Rendering only ever tries it, so it never waits.
class RenderLock {
public:
    /// Refuses while another thread is waiting, or a tight render loop would starve it.
    bool try_lock() noexcept { return waiting_ == 0 && try_enter(); }

    void lock() noexcept {
        ++waiting_;
        while (!try_enter()) {
            std::this_thread::yield();
        }
        --waiting_;
    }

    void unlock() noexcept {
        holder_.store({}, std::memory_order_relaxed);
        ++turns_;
    }

    bool held_by_this_thread() const noexcept {
        return holder_.load(std::memory_order_relaxed) == std::this_thread::get_id();
    }

    /// Waits until whoever is inside now has left, without keeping anyone out.
    void wait_for_holder() const noexcept {
        const std::uint64_t turn = turns_;
        while (turn % 2 == 1 && turns_ == turn) {
            std::this_thread::yield();
        }
    }

private:
    bool try_enter() noexcept {
        std::uint64_t turn = turns_;
        if (turn % 2 == 1 || !turns_.compare_exchange_strong(turn, turn + 1)) {
            return false;
        }
        holder_.store(std::this_thread::get_id(), std::memory_order_relaxed);
        return true;
    }

    /// Counts each lock and each unlock, so it is odd while the lock is held.
    std::atomic<std::uint64_t> turns_ = 0;
    std::atomic<int> waiting_ = 0;
    std::atomic<std::thread::id> holder_;
};

} // namespace tapline
