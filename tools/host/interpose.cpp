// Intercepts the C library's functions, to fill fresh memory and to count calls that a real-time thread must
// not make.

#ifndef TAPLINE_SANITIZED

#include "platform/unsafe_calls.hpp"

#include <dlfcn.h>
#include <pthread.h>
#include <syslog.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <cwchar>

// The replacements get glibc's names through assembler labels, so their types need not match its headers.
// NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl*, readability-identifier-naming,
// misc-use-internal-linkage)
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* memory, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void* memory);
std::size_t malloc_usable_size(void* memory);

// These are null unless AddressSanitizer has been loaded for a user's code.
[[gnu::weak]] void* __interceptor_malloc(std::size_t size);
[[gnu::weak]] void* __interceptor_calloc(std::size_t count, std::size_t size);
[[gnu::weak]] void* __interceptor_realloc(void* memory, std::size_t size);
[[gnu::weak]] void* __interceptor_memalign(std::size_t alignment, std::size_t size);
[[gnu::weak]] void __interceptor_free(void* memory);
[[gnu::weak]] int __sanitizer_install_malloc_and_free_hooks(void (*on_malloc)(const volatile void*,
                                                                              std::size_t),
                                                            void (*on_free)(const volatile void*));
}

namespace tapline {
namespace {

void* filled(void* memory, std::size_t from = 0) {
    if (const std::size_t size = malloc_usable_size(memory); size > from) {
        std::memset(static_cast<char*>(memory) + from, heap_fill, size - from);
    }
    return memory;
}

/// The heap is then the sanitizer's, which fills it as its options say.
[[gnu::always_inline]] inline bool has_sanitizer_heap() {
    return __interceptor_malloc != nullptr;
}

/// Its `operator new` calls no `malloc`, so its hooks take the notes.
[[gnu::constructor]] void watch_sanitizer_heap() {
    if (has_sanitizer_heap()) {
        __sanitizer_install_malloc_and_free_hooks(
            [](const volatile void*, std::size_t) { unsafe_calls.note_allocation("malloc"); },
            [](const volatile void*) { unsafe_calls.note("free"); });
    }
}

const void* if_recursive(const pthread_mutex_t* mutex) {
    // The higher bits hold its protocol and robustness.
    return (mutex->__data.__kind & 3) == PTHREAD_MUTEX_RECURSIVE ? mutex : nullptr;
}

} // namespace

#define TAPLINE_STAND_IN(result, name, ...)                                                                  \
    result watched_##name(__VA_ARGS__) __asm__(#name);                                                       \
    result watched_##name(__VA_ARGS__)

TAPLINE_STAND_IN(void*, malloc, std::size_t size) {
    if (has_sanitizer_heap()) {
        return __interceptor_malloc(size);
    }
    unsafe_calls.note_allocation("malloc");
    // For a fill of 0, calloc is cheaper: it need not touch a large block.
    return heap_fill == 0 ? __libc_calloc(1, size) : filled(__libc_malloc(size));
}

TAPLINE_STAND_IN(void*, calloc, std::size_t count, std::size_t size) {
    if (has_sanitizer_heap()) {
        return __interceptor_calloc(count, size);
    }
    unsafe_calls.note_allocation("calloc");
    return __libc_calloc(count, size);
}

TAPLINE_STAND_IN(void*, realloc, void* memory, std::size_t size) {
    if (has_sanitizer_heap()) {
        return __interceptor_realloc(memory, size);
    }
    unsafe_calls.note_allocation("realloc");
    const std::size_t kept = malloc_usable_size(memory);
    return filled(__libc_realloc(memory, size), kept);
}

TAPLINE_STAND_IN(void*, memalign, std::size_t alignment, std::size_t size) {
    if (has_sanitizer_heap()) {
        return __interceptor_memalign(alignment, size);
    }
    unsafe_calls.note_allocation("memalign");
    return filled(__libc_memalign(alignment, size));
}

TAPLINE_STAND_IN(void*, aligned_alloc, std::size_t alignment, std::size_t size) {
    return watched_memalign(alignment, size);
}

TAPLINE_STAND_IN(void*, valloc, std::size_t size) {
    return watched_memalign(static_cast<std::size_t>(::getpagesize()), size);
}

TAPLINE_STAND_IN(int, posix_memalign, void** memory, std::size_t alignment, std::size_t size) {
    *memory = watched_memalign(alignment, size);
    return *memory == nullptr ? ENOMEM : 0;
}

TAPLINE_STAND_IN(void, free, void* memory) {
    if (has_sanitizer_heap()) {
        __interceptor_free(memory);
        return;
    }
    if (memory != nullptr) {
        unsafe_calls.note("free");
    }
    __libc_free(memory);
}

/// Takes a note and passes the call on to the C library. One signature serves all, because on x86-64 and
/// AArch64 the first six integers and pointers travel in the same registers whatever their declared types.
#define TAPLINE_PASS_ON(name, take_note)                                                                     \
    TAPLINE_STAND_IN(long, name, void* a, long b, long c, long d, long e, long f) {                          \
        using Function = long(void*, long, long, long, long, long);                                          \
        static constinit std::atomic<Function*> next = nullptr;                                              \
        take_note;                                                                                           \
        if (next == nullptr) {                                                                               \
            const OffRealtime ours;                                                                          \
            next = reinterpret_cast<Function*>(::dlsym(RTLD_NEXT, #name));                                   \
        }                                                                                                    \
        return next.load()(a, b, c, d, e, f);                                                                \
    }

#define TAPLINE_WATCH_AS(name, shown) TAPLINE_PASS_ON(name, unsafe_calls.note(#shown))

// The C library's headers rename a call under _FORTIFY_SOURCE, _FILE_OFFSET_BITS=64 and newer standards. Each
// such name is reported as the one that the author wrote.
#define TAPLINE_WATCH(name) TAPLINE_WATCH_AS(name, name)
#define TAPLINE_WATCH_FORTIFIED(name) TAPLINE_WATCH(name) TAPLINE_WATCH_AS(__##name##_chk, name)
#define TAPLINE_WATCH_LARGE(name) TAPLINE_WATCH(name) TAPLINE_WATCH_AS(name##64, name)
#define TAPLINE_WATCH_UNLOCKED(name) TAPLINE_WATCH(name) TAPLINE_WATCH(name##_unlocked)

// Locks and threads
TAPLINE_PASS_ON(pthread_mutex_lock,
                unsafe_calls.note("pthread_mutex_lock", if_recursive(static_cast<pthread_mutex_t*>(a))))
TAPLINE_PASS_ON(pthread_mutex_unlock, unsafe_calls.note_unlock(a))
TAPLINE_WATCH(pthread_mutex_timedlock)
TAPLINE_WATCH(pthread_mutex_clocklock)
TAPLINE_WATCH(pthread_rwlock_rdlock)
TAPLINE_WATCH(pthread_rwlock_wrlock)
TAPLINE_WATCH(pthread_rwlock_timedrdlock)
TAPLINE_WATCH(pthread_rwlock_timedwrlock)
TAPLINE_WATCH(pthread_rwlock_clockrdlock)
TAPLINE_WATCH(pthread_rwlock_clockwrlock)
TAPLINE_WATCH(pthread_spin_lock)
TAPLINE_WATCH(pthread_barrier_wait)
TAPLINE_WATCH(pthread_create)
TAPLINE_WATCH(pthread_join)
TAPLINE_WATCH(mtx_lock)
TAPLINE_WATCH(mtx_timedlock)
TAPLINE_WATCH(thrd_create)
TAPLINE_WATCH(thrd_join)
TAPLINE_WATCH(sem_wait)
TAPLINE_WATCH(sem_timedwait)
TAPLINE_WATCH(sem_clockwait)
TAPLINE_WATCH(flock)
TAPLINE_WATCH(flockfile)

// Waiting
TAPLINE_WATCH(sleep)
TAPLINE_WATCH(usleep)
TAPLINE_WATCH(nanosleep)
TAPLINE_WATCH(clock_nanosleep)
TAPLINE_WATCH(thrd_sleep)
TAPLINE_WATCH_FORTIFIED(poll)
TAPLINE_WATCH_FORTIFIED(ppoll)
TAPLINE_WATCH(select)
TAPLINE_WATCH(pselect)
TAPLINE_WATCH(epoll_wait)
TAPLINE_WATCH(epoll_pwait)
TAPLINE_WATCH(waitpid)
TAPLINE_WATCH(system)
TAPLINE_WATCH(popen)

// Memory
TAPLINE_WATCH_LARGE(mmap)
TAPLINE_WATCH(munmap)
TAPLINE_WATCH(mremap)
TAPLINE_WATCH(mlock)

// Files and sockets
TAPLINE_WATCH_LARGE(open)
TAPLINE_WATCH_AS(__open_2, open)
TAPLINE_WATCH_AS(__open64_2, open)
TAPLINE_WATCH_LARGE(openat)
TAPLINE_WATCH_AS(__openat_2, openat)
TAPLINE_WATCH_AS(__openat64_2, openat)
TAPLINE_WATCH_LARGE(creat)
TAPLINE_WATCH(close)
TAPLINE_WATCH_FORTIFIED(read)
TAPLINE_WATCH_LARGE(pread)
TAPLINE_WATCH_AS(__pread_chk, pread)
TAPLINE_WATCH_AS(__pread64_chk, pread)
TAPLINE_WATCH(readv)
TAPLINE_WATCH_LARGE(preadv)
TAPLINE_WATCH(write)
TAPLINE_WATCH_LARGE(pwrite)
TAPLINE_WATCH(writev)
TAPLINE_WATCH_LARGE(pwritev)
TAPLINE_WATCH_LARGE(lseek)
TAPLINE_WATCH(fsync)
TAPLINE_WATCH(fdatasync)
TAPLINE_WATCH_LARGE(ftruncate)
TAPLINE_WATCH_LARGE(stat)
TAPLINE_WATCH_LARGE(lstat)
TAPLINE_WATCH_LARGE(fstat)
TAPLINE_WATCH_LARGE(fstatat)
TAPLINE_WATCH(statx)
TAPLINE_WATCH(access)
TAPLINE_WATCH_FORTIFIED(readlink)
TAPLINE_WATCH(mkdir)
TAPLINE_WATCH(rename)
TAPLINE_WATCH(unlink)
TAPLINE_WATCH(remove)
TAPLINE_WATCH(opendir)
TAPLINE_WATCH_LARGE(readdir)
TAPLINE_WATCH(socket)
TAPLINE_WATCH(connect)
TAPLINE_WATCH(accept)
TAPLINE_WATCH_FORTIFIED(recv)
TAPLINE_WATCH_FORTIFIED(recvfrom)
TAPLINE_WATCH(recvmsg)
TAPLINE_WATCH(send)
TAPLINE_WATCH(sendto)
TAPLINE_WATCH(sendmsg)

// Streams. Their inline forms call `__uflow` and `__overflow` when a buffer is empty or full.
TAPLINE_WATCH_LARGE(fopen)
TAPLINE_WATCH_LARGE(freopen)
TAPLINE_WATCH(fclose)
TAPLINE_WATCH_UNLOCKED(fflush)
TAPLINE_WATCH(fseek)
TAPLINE_WATCH_LARGE(fseeko)
TAPLINE_WATCH(rewind)
TAPLINE_WATCH_FORTIFIED(fread)
TAPLINE_WATCH_FORTIFIED(fread_unlocked)
TAPLINE_WATCH_FORTIFIED(fgets)
TAPLINE_WATCH_FORTIFIED(fgets_unlocked)
TAPLINE_WATCH_UNLOCKED(fgetc)
TAPLINE_WATCH(getc)
TAPLINE_WATCH(getchar)
TAPLINE_WATCH(getline)
TAPLINE_WATCH(getdelim)
TAPLINE_WATCH_AS(__getdelim, getline)
TAPLINE_WATCH_UNLOCKED(fwrite)
TAPLINE_WATCH(puts)
TAPLINE_WATCH_UNLOCKED(fputs)
TAPLINE_WATCH(putchar)
TAPLINE_WATCH(putc)
TAPLINE_WATCH_UNLOCKED(fputc)
TAPLINE_WATCH(perror)
TAPLINE_WATCH_FORTIFIED(vprintf)
TAPLINE_WATCH_FORTIFIED(vfprintf)
TAPLINE_WATCH_FORTIFIED(vdprintf)
TAPLINE_WATCH_FORTIFIED(vsyslog)
TAPLINE_WATCH_FORTIFIED(vfwprintf)
TAPLINE_WATCH_AS(__uflow, getc)
TAPLINE_WATCH_AS(__overflow, putc)

/// A variadic function may take floats, which the six registers above do not carry. So it is passed on to its
/// `va_list` form.
#define TAPLINE_WATCH_FORMATTED(name, shown, call, ...)                                                      \
    TAPLINE_STAND_IN(int, name, __VA_ARGS__, ...) {                                                          \
        unsafe_calls.note(#shown);                                                                           \
        const OffRealtime noted;                                                                             \
        std::va_list values;                                                                                 \
        va_start(values, format);                                                                            \
        const int result = (call);                                                                           \
        va_end(values);                                                                                      \
        return result;                                                                                       \
    }

TAPLINE_WATCH_FORMATTED(printf, printf, std::vfprintf(stdout, format, values), const char* format)
TAPLINE_WATCH_FORMATTED(__printf_chk, printf, std::vfprintf(stdout, format, values), int, const char* format)
TAPLINE_WATCH_FORMATTED(fprintf, printf, std::vfprintf(file, format, values), std::FILE* file,
                        const char* format)
TAPLINE_WATCH_FORMATTED(__fprintf_chk, printf, std::vfprintf(file, format, values), std::FILE* file, int,
                        const char* format)
TAPLINE_WATCH_FORMATTED(dprintf, printf, ::vdprintf(file, format, values), int file, const char* format)
TAPLINE_WATCH_FORMATTED(__dprintf_chk, printf, ::vdprintf(file, format, values), int file, int,
                        const char* format)
TAPLINE_WATCH_FORMATTED(wprintf, wprintf, std::vfwprintf(stdout, format, values), const wchar_t* format)
TAPLINE_WATCH_FORMATTED(__wprintf_chk, wprintf, std::vfwprintf(stdout, format, values), int,
                        const wchar_t* format)
TAPLINE_WATCH_FORMATTED(syslog, syslog, (::vsyslog(priority, format, values), 0), int priority,
                        const char* format)
TAPLINE_WATCH_FORMATTED(__syslog_chk, syslog, (::vsyslog(priority, format, values), 0), int priority, int,
                        const char* format)
TAPLINE_WATCH_FORMATTED(fscanf, fscanf, std::vfscanf(file, format, values), std::FILE* file,
                        const char* format)
TAPLINE_WATCH_FORMATTED(__isoc99_fscanf, fscanf, std::vfscanf(file, format, values), std::FILE* file,
                        const char* format)
TAPLINE_WATCH_FORMATTED(__isoc23_fscanf, fscanf, std::vfscanf(file, format, values), std::FILE* file,
                        const char* format)

// NOLINTEND(bugprone-reserved-identifier, cert-dcl*, readability-identifier-naming,
// misc-use-internal-linkage)

} // namespace tapline

#endif
