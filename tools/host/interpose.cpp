// Stands in front of the C library, to fill fresh memory and to note what a real-time thread must not call.

#ifndef TAPLINE_SANITIZED

#include "hosts/unsafe_calls.hpp"

#include <dlfcn.h>

#include <atomic>
#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstring>

// These must have glibc's names. The assembler gives them, so that they need not match its declarations.
// NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl*, readability-identifier-naming,
// misc-use-internal-linkage)
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* memory, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void* memory);
std::size_t malloc_usable_size(void* memory);
}

namespace tapline {
namespace {

void* filled(void* memory, std::size_t from = 0) {
    if (const std::size_t size = malloc_usable_size(memory); size > from) {
        std::memset(static_cast<char*>(memory) + from, heap_fill, size - from);
    }
    return memory;
}

} // namespace

#define TAPLINE_STAND_IN(result, name, ...)                                                                  \
    result watched_##name(__VA_ARGS__) __asm__(#name);                                                       \
    result watched_##name(__VA_ARGS__)

TAPLINE_STAND_IN(void*, malloc, std::size_t size) {
    unsafe_calls.note_allocation("malloc");
    // Zeros cost nothing for a large block that is never touched.
    return heap_fill == 0 ? __libc_calloc(1, size) : filled(__libc_malloc(size));
}

TAPLINE_STAND_IN(void*, calloc, std::size_t count, std::size_t size) {
    unsafe_calls.note_allocation("calloc");
    return __libc_calloc(count, size);
}

TAPLINE_STAND_IN(void*, realloc, void* memory, std::size_t size) {
    unsafe_calls.note_allocation("realloc");
    const std::size_t kept = malloc_usable_size(memory);
    return filled(__libc_realloc(memory, size), kept);
}

TAPLINE_STAND_IN(void*, memalign, std::size_t alignment, std::size_t size) {
    unsafe_calls.note_allocation("memalign");
    return filled(__libc_memalign(alignment, size));
}

TAPLINE_STAND_IN(void*, aligned_alloc, std::size_t alignment, std::size_t size) {
    return watched_memalign(alignment, size);
}

TAPLINE_STAND_IN(int, posix_memalign, void** memory, std::size_t alignment, std::size_t size) {
    *memory = watched_memalign(alignment, size);
    return *memory == nullptr ? ENOMEM : 0;
}

TAPLINE_STAND_IN(void, free, void* memory) {
    if (memory != nullptr) {
        unsafe_calls.note("free");
    }
    __libc_free(memory);
}

/// Notes the call and passes it on. On both architectures, up to six integers and pointers, fixed
/// or variable, arrive as they were given.
#define TAPLINE_WATCH(name)                                                                                  \
    TAPLINE_STAND_IN(long, name, long a, long b, long c, long d, long e, long f) {                           \
        using Function = long(long, long, long, long, long, long);                                           \
        static constinit std::atomic<Function*> next = nullptr;                                              \
        unsafe_calls.note(#name);                                                                            \
        if (next == nullptr) {                                                                               \
            const OffRealtime ours;                                                                          \
            next = reinterpret_cast<Function*>(::dlsym(RTLD_NEXT, #name));                                   \
        }                                                                                                    \
        return next.load()(a, b, c, d, e, f);                                                                \
    }

TAPLINE_WATCH(pthread_mutex_lock)
TAPLINE_WATCH(pthread_mutex_timedlock)
TAPLINE_WATCH(pthread_rwlock_rdlock)
TAPLINE_WATCH(pthread_rwlock_wrlock)
TAPLINE_WATCH(pthread_create)
TAPLINE_WATCH(pthread_join)
TAPLINE_WATCH(sem_wait)
TAPLINE_WATCH(sem_timedwait)
TAPLINE_WATCH(sleep)
TAPLINE_WATCH(usleep)
TAPLINE_WATCH(nanosleep)
TAPLINE_WATCH(clock_nanosleep)
TAPLINE_WATCH(poll)
TAPLINE_WATCH(select)
TAPLINE_WATCH(mmap)
TAPLINE_WATCH(munmap)
TAPLINE_WATCH(open)
TAPLINE_WATCH(open64)
TAPLINE_WATCH(openat)
TAPLINE_WATCH(read)
TAPLINE_WATCH(write)
TAPLINE_WATCH(fopen)
TAPLINE_WATCH(fopen64)
TAPLINE_WATCH(fread)
TAPLINE_WATCH(fflush)
TAPLINE_WATCH(fwrite)
TAPLINE_WATCH(puts)
TAPLINE_WATCH(fputs)
TAPLINE_WATCH(putchar)
TAPLINE_WATCH(putc)
TAPLINE_WATCH(fputc)
TAPLINE_WATCH(vfprintf)
TAPLINE_WATCH(__vfprintf_chk)

#define TAPLINE_WATCH_PRINTING(name, stream, ...)                                                            \
    TAPLINE_STAND_IN(int, name, __VA_ARGS__, ...) {                                                          \
        unsafe_calls.note("printf");                                                                         \
        const OffRealtime noted;                                                                             \
        std::va_list values;                                                                                 \
        va_start(values, format);                                                                            \
        const int printed = std::vfprintf(stream, format, values);                                           \
        va_end(values);                                                                                      \
        return printed;                                                                                      \
    }

TAPLINE_WATCH_PRINTING(printf, stdout, const char* format)
TAPLINE_WATCH_PRINTING(fprintf, file, std::FILE* file, const char* format)
TAPLINE_WATCH_PRINTING(__printf_chk, stdout, int, const char* format)
TAPLINE_WATCH_PRINTING(__fprintf_chk, file, std::FILE* file, int, const char* format)

// NOLINTEND(bugprone-reserved-identifier, cert-dcl*, readability-identifier-naming,
// misc-use-internal-linkage)

} // namespace tapline

#endif
