#pragma once

#include <tapline/core/code_address.hpp>

#include <vector>

namespace tapline::platform {

/// The calls that a thread was in at one moment. It needs no symbols, frame pointers or debug information.
class CallStack {
public:
    /// Takes the calling thread's innermost 128 calls, which costs about a microsecond each.
    static CallStack here();

    /// Whether the calling thread is in these very calls again. It is far quicker than `here`, and may be
    /// false wrongly. Call it only on the same thread, from the function that called `here`.
    bool is_here_again() const noexcept;

    /// The calls that were made by libraries, from the innermost. This program's own calls are left out, and
    /// so is the C library's start of the thread.
    std::vector<CodeAddress> in_libraries() const;

    bool operator==(const CallStack&) const = default;

private:
    struct Call {
        std::uintptr_t return_address = 0;
        /// The caller's stack pointer.
        std::uintptr_t stack = 0;

        bool operator==(const Call&) const = default;
    };

    std::vector<Call> calls_;
};

} // namespace tapline::platform
