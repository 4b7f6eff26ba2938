#pragma once

#include <cstdint>
#include <utility>

namespace tapline {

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

    void note(const char* function) noexcept {
        if (watched && count++ == 0) {
            first = function;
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
