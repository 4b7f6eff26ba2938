#pragma once

#include <new>
#include <vector>

namespace tapline {

template <typename Value>
struct CacheLineAllocator {
    using value_type = Value; // NOLINT(readability-identifier-naming): the standard's name.
    static constexpr std::align_val_t line{64};

    static Value* allocate(std::size_t count) {
        return static_cast<Value*>(::operator new(count * sizeof(Value), line));
    }
    static void deallocate(Value* values, std::size_t /*count*/) noexcept { ::operator delete(values, line); }

    friend bool operator==(CacheLineAllocator, CacheLineAllocator) = default;
};

/// A vector whose elements start on a cache line, so that no SIMD load straddles two.
template <typename Value>
using AlignedVector = std::vector<Value, CacheLineAllocator<Value>>;

} // namespace tapline
