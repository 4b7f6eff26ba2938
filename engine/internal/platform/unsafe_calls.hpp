#pragma once

#include <cstdint>
#include <utility>

namespace tapline {

/// What a thread did that a real-time thread must not. `tapline-host` and `tapline-bench` stand in front of
/// the C library's functions and note them here; in any other program nothing does.
struct UnsafeCalls {
    bool watched = false;
    std::int64_t count = 0;
    const char* first = "";
    /// Those among them that asked for memory.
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
/// What that program's malloc fills fresh memory with.
inline constinit std::uint8_t heap_fill = 0;
// NOLINTEND(*-non-const-global-variables)

/// Marks work that a live host would do on another thread.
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
