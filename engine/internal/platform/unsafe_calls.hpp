#pragma once

#include <cstdint>
#include <utility>

namespace tapline {

/// Hears of each call as it is counted. What it calls itself is not counted.
class CallListener {
public:
    /// `recursive_mutex` is null unless the call locks one.
    virtual void on_call(const char* function, const void* recursive_mutex) noexcept = 0;
    virtual void on_unlock(const void* mutex) noexcept = 0;

protected:
    ~CallListener() = default;
};

/// Counts a thread's calls that a real-time thread must not make. `tapline-host` and `tapline-bench`
/// intercept the C library's functions and note them here. In any other program the counts stay 0.
struct UnsafeCalls {
    /// Calls are counted only while this is set.
    bool watched = false;
    std::int64_t count = 0;
    /// The name of the first function that was counted.
    const char* first = "";
    /// How many of the counted calls asked for memory.
    std::int64_t allocations = 0;
    CallListener* listener = nullptr;

    void note(const char* function, const void* recursive_mutex = nullptr) noexcept {
        if (watched && count++ == 0) {
            first = function;
        }
        if (watched && listener != nullptr) {
            watched = false;
            listener->on_call(function, recursive_mutex);
            watched = true;
        }
    }

    void note_unlock(const void* mutex) const noexcept {
        if (watched && listener != nullptr) {
            listener->on_unlock(mutex);
        }
    }

    void note_allocation(const char* function) noexcept {
        allocations += watched ? 1 : 0;
        note(function);
    }
};

// NOLINTBEGIN(*-non-const-global-variables): malloc takes no context.
inline thread_local constinit UnsafeCalls unsafe_calls;
/// The byte with which those programs' malloc fills fresh memory.
inline constinit std::uint8_t heap_fill = 0;
// NOLINTEND(*-non-const-global-variables)

/// Stops the counting for a scope, around work that a live host would do on another thread.
class OffRealtime {
public:
    OffRealtime() noexcept : was_watched_(std::exchange(unsafe_calls.watched, false)) {}
    OffRealtime(const OffRealtime&) = delete;
    OffRealtime& operator=(const OffRealtime&) = delete;
    ~OffRealtime() { unsafe_calls.watched = was_watched_; }

private:
    bool was_watched_;
};

} // namespace tapline
