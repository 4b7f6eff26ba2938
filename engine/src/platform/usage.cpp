#include "platform/usage.hpp"

#include <linux/perf_event.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <ctime>
#include <fstream>
#include <string>
#include <tuple>

namespace tapline::platform {
namespace {

File open_counter(std::uint32_t type, std::uint64_t event) noexcept {
    perf_event_attr wanted{.type = type, .size = sizeof(perf_event_attr), .config = event};
    // A pinned counter counts all of the time or reports nothing, so it never gives a partial count.
    wanted.pinned = wanted.exclude_kernel = wanted.exclude_hv = 1;
    return File(static_cast<int>(::syscall(SYS_perf_event_open, &wanted, 0, -1, -1, PERF_FLAG_FD_CLOEXEC)));
}

} // namespace

std::chrono::nanoseconds thread_processor_time() noexcept {
    timespec time{};
    std::ignore = ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return std::chrono::seconds{time.tv_sec} + std::chrono::nanoseconds{time.tv_nsec};
}

std::int64_t thread_wait_count() noexcept {
    rusage usage{};
    ::getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_nvcsw;
}

std::uint64_t peak_memory_bytes() {
    // The peak that `getrusage` gives includes what the parent held before this program began.
    std::ifstream status("/proc/self/status");
    std::string word;
    while (status >> word && word != "VmHWM:") {
    }
    std::uint64_t kibibytes = 0;
    status >> kibibytes;
    return 1024 * kibibytes;
}

EventCounter::EventCounter(Event event) noexcept
    : counter_(event == Event::instructions ? open_counter(PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS)
                                            : open_counter(PERF_TYPE_SOFTWARE, PERF_COUNT_SW_PAGE_FAULTS)) {}

std::optional<std::uint64_t> EventCounter::count() const noexcept {
    std::uint64_t events = 0;
    const bool was_read = ::read(counter_.descriptor(), &events, sizeof events) == sizeof events;
    return was_read && events > 0 ? std::optional{events} : std::nullopt;
}

} // namespace tapline::platform
