#pragma once

#include <functional>

namespace tapline::test {

struct RealtimeFaults {
    int heap_calls = 0;
    int locks = 0;
};

/// Returns false under a sanitizer, which has its own allocator.
bool can_watch_realtime();

/// Counts this thread's calls to the heap and to mutexes, in any library, while `body` runs.
RealtimeFaults watch_realtime(const std::function<void()>& body);

} // namespace tapline::test
