#pragma once

#include <cstdint>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace tapline {

/// Gives the thread IEEE 754 arithmetic for a scope: it rounds to nearest, keeps denormals and never traps.
/// Denormals are not flushed to zero, because x86 and ARM flush at slightly different values.
class FloatEnvironment {
public:
    FloatEnvironment() noexcept : callers_(read_mode()) {
        if (callers_ != standard_mode) {
            write_mode(standard_mode);
        }
    }
    FloatEnvironment(const FloatEnvironment&) = delete;
    FloatEnvironment& operator=(const FloatEnvironment&) = delete;
    ~FloatEnvironment() {
        if (read_mode() != callers_) {
            write_mode(callers_);
        }
    }

private:
#if defined(__x86_64__)
    static constexpr std::uint64_t standard_mode = 0x1F80;

    static std::uint64_t read_mode() {
        constexpr unsigned sticky_flags = 0x3F;
        return _mm_getcsr() & ~sticky_flags;
    }

    static void write_mode(std::uint64_t mode) { _mm_setcsr(static_cast<unsigned>(mode)); }
#elif defined(__aarch64__)
    static constexpr std::uint64_t standard_mode = 0;

    static std::uint64_t read_mode() {
        std::uint64_t mode = 0;
        __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
        return mode;
    }

    static void write_mode(std::uint64_t mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode)); }
#else
#error "Tapline gives the same bits on x86-64 and AArch64 only"
#endif

    std::uint64_t callers_;
};

} // namespace tapline
