#pragma once

#include <span>

namespace tapline::platform {

/// Starts to bring samples into this core's cache, ready to be changed. Between some cores, each cache line
/// takes as long to come as hundreds of samples take to filter.
inline void prefetch_for_writing(std::span<const float> samples) noexcept {
    constexpr std::size_t line = 64 / sizeof(float);
    for (std::size_t index = 0; index < samples.size(); index += line) {
#if defined(__x86_64__)
        // The compiler's own needs a newer baseline, though CPUs that lack this instruction ignore it.
        __asm__ volatile("prefetchw %0" : : "m"(samples[index]));
#else
        __builtin_prefetch(&samples[index], 1);
#endif
    }
}

} // namespace tapline::platform
