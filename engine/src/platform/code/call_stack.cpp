#include "platform/call_stack.hpp"

#include <dlfcn.h>
#include <link.h>
#include <unwind.h>

#include <algorithm>
#include <span>

namespace tapline::platform {

// NOLINTBEGIN(performance-no-int-to-ptr): the unwinder gives addresses as numbers.

[[gnu::noinline]] CallStack CallStack::here() {
    static constexpr std::size_t most_calls = 128;
    CallStack stack;
    stack.calls_.reserve(most_calls);
    _Unwind_Backtrace(
        [](_Unwind_Context* frame, void* found) {
            auto& calls = *static_cast<std::vector<Call>*>(found);
            calls.push_back({_Unwind_GetIP(frame), _Unwind_GetCFA(frame)});
            return calls.size() < most_calls ? _URC_NO_REASON : _URC_END_OF_STACK;
        },
        &stack.calls_);
    std::erase_if(stack.calls_, [](const Call& call) { return call.return_address == 0; });
    return stack;
}

[[gnu::noinline, gnu::no_sanitize_address]] bool CallStack::is_here_again() const noexcept {
    // The first two calls are those of `here` and its caller, which is this function's caller too.
    if (calls_.size() < 2 || calls_[1].stack != reinterpret_cast<std::uintptr_t>(__builtin_dwarf_cfa())) {
        return false;
    }
    // On x86-64 a return address lies just below the caller's stack pointer. Each one that matches fixes the
    // function, and so the place of the next.
    return std::ranges::all_of(std::span{calls_}.subspan(2), [](const Call& call) {
        return reinterpret_cast<const std::uintptr_t*>(call.stack)[-1] == call.return_address;
    });
}

std::vector<CodeAddress> CallStack::in_libraries() const {
    std::vector<CodeAddress> addresses;
    for (const Call& call : calls_) {
        // The return address itself may belong to the next line, or to the next function.
        const std::uintptr_t address = call.return_address - 1;
        Dl_info symbol{};
        link_map* library = nullptr;
        if (::dladdr1(reinterpret_cast<void*>(address), &symbol, reinterpret_cast<void**>(&library),
                      RTLD_DL_LINKMAP) != 0 &&
            *library->l_name != '\0') {
            addresses.push_back({library->l_name, address - library->l_addr});
        }
    }
    while (!addresses.empty() && addresses.back().library.ends_with("/libc.so.6")) {
        addresses.pop_back();
    }
    return addresses;
}

// NOLINTEND(performance-no-int-to-ptr)

} // namespace tapline::platform
