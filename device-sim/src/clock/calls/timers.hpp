#pragma once

#include "clock/calls/virtual_files.hpp"
#include "clock/calls/virtual_time.hpp"

#include <csignal>
#include <vector>

namespace tapline::programs {

/// A timer on the virtual clock, which may repeat.
struct Countdown {
    clockid_t clock = CLOCK_MONOTONIC;
    std::optional<Time> due;
    Time interval{0};

    /// Returns how often it has expired since the last call.
    std::uint64_t expire(Time now);
    itimerspec setting(Time now) const;
    /// Serves `timer_settime` or `timerfd_settime`, whose arguments are alike, and returns the result.
    long set(const SystemCall& call, const VirtualTime& time);
};

/// A program's timers: those that send signals, and those that are files.
class Timers {
public:
    Timers(const VirtualTime& time, VirtualFiles& files) : time_(time), files_(files) {}

    void serve(SystemCall& call);
    /// Removes the timers of a process that has ended.
    void forget(int process);
    /// Removes those that do not outlast an `exec`.
    void forget_on_exec(int process);

    std::optional<Time> next_expiry() const;
    /// Lets the timers that are due expire. Returns whether any has sent a signal.
    bool expire();

private:
    class TimerFile;

    struct SignalTimer {
        int process = 0;
        int id = 0;
        Countdown countdown;
        sigevent event{};
    };

    /// The id under which a process's `alarm` and `ITIMER_REAL` are kept, which no POSIX timer has.
    static constexpr int alarm_id = -1;

    /// Returns null if there is none.
    SignalTimer* find(int process, int id);
    void serve_alarm(SystemCall& call);
    void serve_creation(SystemCall& call);
    void serve_posix_timer(SystemCall& call);

    const VirtualTime& time_;
    VirtualFiles& files_;
    std::vector<SignalTimer> signal_timers_;
    std::vector<std::weak_ptr<TimerFile>> timer_files_;
};

} // namespace tapline::programs
