#include "clock/calls/virtual_time.hpp"

#include <sys/times.h>

#include <algorithm>
#include <cerrno>

namespace tapline::programs {

std::optional<Time> time_of(const timespec& value) {
    constexpr std::int64_t longest_seconds = 4'000'000'000;
    if (value.tv_sec < 0 || value.tv_nsec < 0 || value.tv_nsec >= std::nano::den) {
        return std::nullopt;
    }
    return std::chrono::seconds{std::min<std::int64_t>(value.tv_sec, longest_seconds)} + Time{value.tv_nsec};
}

std::optional<Time> time_of(const timeval& value) {
    if (value.tv_usec < 0 || value.tv_sec < 0) {
        return std::nullopt;
    }
    // `select` takes any number of microseconds.
    const std::optional<Time> whole = time_of(timespec{value.tv_sec, 0});
    return *whole + std::chrono::microseconds{std::min<std::int64_t>(value.tv_usec, std::int64_t{1} << 40)};
}

timespec as_timespec(Time time) {
    return {time.count() / std::nano::den, time.count() % std::nano::den};
}

timeval as_timeval(Time time) {
    return {time.count() / std::nano::den, time.count() % std::nano::den / 1000};
}

VirtualTime::VirtualTime(std::uint64_t seed)
    : first_date_(std::chrono::sys_days{std::chrono::year{2025} / 1 / 1}.time_since_epoch() +
                  std::chrono::seconds{seed % 1'000'000}) {}

Time VirtualTime::origin(clockid_t clock) const {
    switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_REALTIME_ALARM:
    case CLOCK_TAI: return first_date_;
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_BOOTTIME:
    // Programs take a time of 0 for none, and subtract from the present.
    case CLOCK_BOOTTIME_ALARM: return std::chrono::seconds{1000};
    // The clocks of processor time follow the others, so that a loop that watches one comes to an end.
    default: return Time{0};
    }
}

void VirtualTime::serve(SystemCall& call) const {
    const ProgramMemory memory = call.memory();
    switch (call.number) {
    case SYS_clock_gettime:
        memory.write(call.arguments[1], reading(call.integer(0), now_));
        call.answer = 0;
        break;
    case SYS_gettimeofday:
        memory.write_unless_null(call.arguments[0], as_timeval(first_date_ + now_));
        memory.write_unless_null(call.arguments[1], std::array<int, 2>{});
        call.answer = 0;
        break;
    case old_call::time:
        call.answer = reading(CLOCK_REALTIME, now_).tv_sec;
        memory.write_unless_null(call.arguments[0], *call.answer);
        break;
    case SYS_times: {
        constexpr std::chrono::milliseconds tick{10};
        memory.write_unless_null(call.arguments[0], tms{.tms_utime = now_ / tick});
        call.answer = (origin(CLOCK_MONOTONIC) + now_) / tick;
        break;
    }
    // A program must not set the machine's clock from the virtual one.
    case SYS_clock_settime:
    case SYS_settimeofday: call.answer = -EPERM; return;
    default: return;
    }
    call.effort = Effort::poll;
}

} // namespace tapline::programs
