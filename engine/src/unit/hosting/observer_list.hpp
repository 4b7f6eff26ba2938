#pragma once

#include <tapline/unit/events.hpp>

#include <atomic>
#include <memory>
#include <thread>

namespace tapline {

/// How many observers this thread is inside of.
inline int& observer_depth() noexcept {
    thread_local int depth = 0;
    return depth;
}

/// Observers that any threads can call without a lock, while one at a time adds and removes them.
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

    bool empty() const noexcept { return first_.load(std::memory_order_relaxed) == nullptr; }

    void add(ObserverToken token, Observer observer) {
        std::atomic<Entry*>* link = &first_;
        while (*link != nullptr && (link->load()->token != ObserverToken{} || link->load()->callers > 0)) {
            link = &link->load()->next;
        }
        if (*link == nullptr) {
            *link = std::make_unique<Entry>().release();
        }
        link->load()->observer = std::move(observer);
        link->load()->token = token;
    }

    /// No call of the observer begins after this. Returns the counter of its calls in progress, for the
    /// caller to wait on, or null if the token is not in this list.
    const std::atomic<int>* remove(ObserverToken token) noexcept {
        for (Entry* entry = first_; entry != nullptr; entry = entry->next) {
            if (entry->token == token) {
                entry->token = ObserverToken{};
                return &entry->callers;
            }
        }
        return nullptr;
    }

    template <typename... Arguments>
    void call(const Arguments&... arguments) const noexcept {
        for (Entry* entry = first_; entry != nullptr; entry = entry->next) {
            if (entry->token == ObserverToken{}) {
                continue;
            }
            ++entry->callers;
            ++observer_depth();
            // The token is read again, because the observer may have been removed before this call was
            // counted.
            if (entry->token != ObserverToken{}) {
                entry->observer(arguments...);
            }
            --observer_depth();
            --entry->callers;
        }
    }

private:
    struct Entry {
        Observer observer;
        std::atomic<ObserverToken> token;
        std::atomic<int> callers = 0;
        std::atomic<Entry*> next = nullptr;
    };

    std::atomic<Entry*> first_ = nullptr;
};

} // namespace tapline
