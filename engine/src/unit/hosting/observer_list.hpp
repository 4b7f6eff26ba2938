#pragma once

#include <tapline/unit/events.hpp>

#include <atomic>
#include <memory>
#include <mutex>
#include <thread>

namespace tapline {

/// How many observers this thread is inside of.
inline int& observer_depth() noexcept {
    thread_local int depth = 0;
    return depth;
}

/// Observers that any threads can call without a lock, while others add and remove them under `changing`.
/// Entries are emptied and used again, never unlinked, so a caller is never left holding a freed one.
template <typename Observer>
class ObserverList {
public:
    ObserverList() = default;
    ObserverList(const ObserverList&) = delete;
    ObserverList& operator=(const ObserverList&) = delete;

    ~ObserverList() {
        for (std::unique_ptr<Entry> entry{first_.load()}; entry; entry.reset(entry->next)) {
        }
    }

    /// Whether it has never had an observer.
    bool empty() const noexcept { return first_.load(std::memory_order_relaxed) == nullptr; }

    void add(ObserverToken token, Observer observer, std::mutex& changing) {
        const std::scoped_lock lock(changing);
        std::atomic<Entry*>* link = &first_;
        while (*link != nullptr && link->load()->use != Use::vacant) {
            link = &link->load()->next;
        }
        if (*link == nullptr) {
            *link = std::make_unique<Entry>().release();
        }
        Entry& entry = *link->load();
        entry.observer = std::move(observer);
        entry.token = token;
        entry.use = Use::active;
    }

    /// No call of the observer begins after this. Outside an observer, it also waits for the calls in
    /// progress and destroys it.
    void remove(ObserverToken token, std::mutex& changing) noexcept {
        const bool may_wait = observer_depth() == 0;
        for (Entry* entry = first_; entry != nullptr; entry = entry->next) {
            std::unique_lock lock(changing);
            if (entry->token == token && entry->use == Use::active) {
                entry->use = may_wait ? Use::leaving : Use::removed;
                // The lock is released first, because a running observer may be waiting for it.
                lock.unlock();
                if (may_wait) {
                    vacate(*entry);
                }
                return;
            }
        }
    }

    /// Outside an observer, destroys those that were removed from inside one and have returned since.
    void destroy_removed() noexcept {
        for (Entry* entry = first_; entry != nullptr && observer_depth() == 0; entry = entry->next) {
            if (Use use = Use::removed;
                entry->callers == 0 && entry->use.compare_exchange_strong(use, Use::leaving)) {
                vacate(*entry);
            }
        }
    }

    /// Calls `visit` with each observer.
    void for_each(const auto& visit) const noexcept {
        for (Entry* entry = first_; entry != nullptr; entry = entry->next) {
            if (entry->use != Use::active) {
                continue;
            }
            ++entry->callers;
            ++observer_depth();
            // This is read again, because the observer may have been removed before this call was counted.
            if (entry->use == Use::active) {
                visit(entry->observer);
            }
            --observer_depth();
            --entry->callers;
        }
    }

    template <typename... Arguments>
    void call(const Arguments&... arguments) const noexcept {
        for_each([&](const Observer& observer) { observer(arguments...); });
    }

private:
    /// An entry is `removed` while it waits for a thread that may destroy its observer, and `leaving` once
    /// one thread has taken that on.
    enum class Use : std::uint8_t { vacant, active, removed, leaving };

    struct Entry {
        Observer observer;
        ObserverToken token{};
        std::atomic<Use> use = Use::vacant;
        std::atomic<int> callers = 0;
        std::atomic<Entry*> next = nullptr;
    };

    static void vacate(Entry& entry) noexcept {
        while (entry.callers > 0) {
            std::this_thread::yield();
        }
        entry.observer = nullptr;
        entry.use = Use::vacant;
    }

    std::atomic<Entry*> first_ = nullptr;
};

} // namespace tapline
