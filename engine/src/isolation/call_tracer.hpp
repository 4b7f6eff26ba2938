#pragma once

#include "platform/call_stack.hpp"
#include "platform/unsafe_calls.hpp"

#include <tapline/hosts/isolation.hpp>

namespace tapline {

/// Keeps the stack of each distinct unsafe call that one thread makes.
class CallTracer final : public CallListener {
public:
    /// Returns those that are new since it was last called.
    std::vector<UnsafeCall> take_new() { return std::exchange(new_, {}); }

private:
    void on_call(const char* function, const void* recursive_mutex) noexcept override;
    void on_unlock(const void* mutex) noexcept override;

    std::vector<std::pair<const char*, platform::CallStack>> known_;
    std::vector<UnsafeCall> new_;
    std::vector<std::uint64_t> held_mutexes_;
};

} // namespace tapline
