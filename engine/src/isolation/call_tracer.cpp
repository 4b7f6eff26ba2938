#include "isolation/call_tracer.hpp"

#include <algorithm>

namespace tapline {

void CallTracer::on_call(const char* function, const void* recursive_mutex) noexcept {
    // No framework has nearly so many, but a recursive function may have no end of them.
    constexpr std::size_t most_stacks = 2000;
    const auto mutex = reinterpret_cast<std::uintptr_t>(recursive_mutex);
    // This is a plain loop, since both calls of `CallStack` must come from one function.
    bool is_done = known_.size() >= most_stacks;
    for (auto call = known_.begin(); !is_done && call != known_.end(); ++call) {
        is_done = call->first == function && call->second.is_here_again();
    }
    if (!is_done) {
        if (std::pair call{function, platform::CallStack::here()}; std::ranges::count(known_, call) == 0) {
            new_.push_back({function, call.second.in_libraries(), mutex, held_mutexes_});
            known_.push_back(std::move(call));
        }
    }
    if (mutex != 0) {
        held_mutexes_.push_back(mutex);
    }
}

void CallTracer::on_unlock(const void* mutex) noexcept {
    for (auto held = held_mutexes_.end(); held != held_mutexes_.begin();) {
        if (*--held == reinterpret_cast<std::uintptr_t>(mutex)) {
            held_mutexes_.erase(held);
            return;
        }
    }
}

} // namespace tapline
