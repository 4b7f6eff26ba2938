#pragma once

#include <cstddef>
#include <span>

// These are null unless AddressSanitizer is in the process.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" {
[[gnu::weak]] void __asan_poison_memory_region(const volatile void* start, std::size_t size);
[[gnu::weak]] void __asan_unpoison_memory_region(const volatile void* start, std::size_t size);
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)

/// Lets AddressSanitizer report a use of memory that is allocated but not handed out. Without it, these do
/// nothing.
namespace tapline::platform {

inline bool can_forbid_memory() noexcept {
    return __asan_poison_memory_region != nullptr;
}

inline void forbid_memory(std::span<const std::byte> memory) noexcept {
    if (can_forbid_memory()) {
        __asan_poison_memory_region(memory.data(), memory.size());
    }
}

inline void allow_memory(std::span<const std::byte> memory) noexcept {
    if (can_forbid_memory()) {
        __asan_unpoison_memory_region(memory.data(), memory.size());
    }
}

} // namespace tapline::platform
