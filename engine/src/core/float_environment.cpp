#include "core/float_environment.hpp"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace tapline {
namespace {

#if defined(__x86_64__)
constexpr std::uint64_t standard_mode = 0x1F80;

std::uint64_t read_mode() {
    constexpr unsigned sticky_flags = 0x3F;
    return _mm_getcsr() & ~sticky_flags;
}

void write_mode(std::uint64_t mode) {
    _mm_setcsr(static_cast<unsigned>(mode));
}
#elif defined(__aarch64__)
constexpr std::uint64_t standard_mode = 0;

std::uint64_t read_mode() {
    std::uint64_t mode = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}

void write_mode(std::uint64_t mode) {
    __asm__ volatile("msr fpcr, %0" : : "r"(mode));
}
#else
#error "Tapline gives the same bits on x86-64 and AArch64 only"
#endif

void switch_to(std::uint64_t mode) {
    if (read_mode() != mode) {
        write_mode(mode);
    }
}

} // namespace

FloatEnvironment::FloatEnvironment() noexcept : callers_(read_mode()) {
    switch_to(standard_mode);
}

FloatEnvironment::~FloatEnvironment() {
    switch_to(callers_);
}

} // namespace tapline
