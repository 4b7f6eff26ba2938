#pragma once

#include "clock/calls/system_call.hpp"

#include <sys/time.h>

#include <ctime>

namespace tapline::programs {

/// These two return none for a value that the kernel would refuse. They cut one of over a century to that.
std::optional<Time> time_of(const timespec& value);
std::optional<Time> time_of(const timeval& value);
timespec as_timespec(Time time);
timeval as_timeval(Time time);

/// The earlier of two times, where none stands for never.
inline std::optional<Time> earlier(std::optional<Time> one, std::optional<Time> other) {
    return one && (!other || *one < *other) ? one : other;
}

/// What a program's clocks show. Computing takes no time on them.
class VirtualTime {
public:
    /// The seed moves the date, since programs seed their random numbers with that.
    explicit VirtualTime(std::uint64_t seed);

    Time now() const { return now_; }
    void advance_to(Time time) { now_ = time; }

    /// What the clock with this id shows at the program's start. `now()` counts from there.
    Time origin(clockid_t clock) const;
    timespec reading(clockid_t clock, Time time) const { return as_timespec(origin(clock) + time); }

    /// Answers the calls that read a clock.
    void serve(SystemCall& call) const;

private:
    Time first_date_;
    Time now_{0};
};

} // namespace tapline::programs
