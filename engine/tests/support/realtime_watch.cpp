#include "support/realtime_watch.hpp"

#include <dlfcn.h>
#include <pthread.h>

#include <cerrno>
#include <cstdlib>

namespace tapline::test {
namespace {

thread_local RealtimeFaults faults; // NOLINT(*-non-const-global-variables): malloc takes no context.

} // namespace

bool can_watch_realtime() {
#ifdef TAPLINE_SANITIZED
    return false;
#else
    return true;
#endif
}

RealtimeFaults watch_realtime(const std::function<void()>& body) {
    faults = {};
    body();
    return faults;
}

} // namespace tapline::test

#ifndef TAPLINE_SANITIZED
// These stand in front of glibc's own, so they must have its names.
// NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl*, readability-identifier-naming,
// readability-inconsistent-*)
extern "C" {

void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* memory, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void* memory);

void* malloc(std::size_t size) noexcept {
    ++tapline::test::faults.heap_calls;
    return __libc_malloc(size);
}

void* calloc(std::size_t count, std::size_t size) noexcept {
    ++tapline::test::faults.heap_calls;
    return __libc_calloc(count, size);
}

void* realloc(void* memory, std::size_t size) noexcept {
    ++tapline::test::faults.heap_calls;
    return __libc_realloc(memory, size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
    ++tapline::test::faults.heap_calls;
    return __libc_memalign(alignment, size);
}

int posix_memalign(void** memory, std::size_t alignment, std::size_t size) noexcept {
    *memory = aligned_alloc(alignment, size);
    return *memory == nullptr ? ENOMEM : 0;
}

void free(void* memory) noexcept {
    tapline::test::faults.heap_calls += memory == nullptr ? 0 : 1;
    __libc_free(memory);
}

int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
    static const auto next =
        reinterpret_cast<int (*)(pthread_mutex_t*)>(::dlsym(RTLD_NEXT, "pthread_mutex_lock"));
    ++tapline::test::faults.locks;
    return next(mutex);
}
}
// NOLINTEND(bugprone-reserved-identifier, cert-dcl*, readability-identifier-naming,
// readability-inconsistent-*)
#endif
