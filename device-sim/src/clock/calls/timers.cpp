#include "clock/calls/timers.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

namespace tapline::programs {

std::uint64_t Countdown::expire(Time now) {
    if (!due || *due > now) {
        return 0;
    }
    const std::int64_t count = interval > Time{0} ? ((now - *due) / interval) + 1 : 1;
    due = interval > Time{0} ? std::optional{*due + (count * interval)} : std::nullopt;
    return static_cast<std::uint64_t>(count);
}

itimerspec Countdown::setting(Time now) const {
    return {as_timespec(interval), as_timespec(std::max(due.value_or(now) - now, Time{0}))};
}

long Countdown::set(const SystemCall& call, const VirtualTime& time) {
    const auto wanted = call.memory().read<itimerspec>(call.arguments[2]);
    const std::optional<Time> first = time_of(wanted.it_value);
    const std::optional<Time> later = time_of(wanted.it_interval);
    if (!first || !later) {
        return -EINVAL;
    }
    call.memory().write_unless_null(call.arguments[3], setting(time.now()));
    const bool is_absolute = (call.integer(1) & TIMER_ABSTIME) != 0;
    due = *first == Time{0} ? std::nullopt
                            : std::optional{*first + (is_absolute ? -time.origin(clock) : time.now())};
    interval = *later;
    return 0;
}

class Timers::TimerFile final : public VirtualFile {
public:
    TimerFile(const VirtualTime& time, clockid_t clock) : countdown{.clock = clock}, time_(time) {}

    void expire() { expirations_ += countdown.expire(time_.now()); }
    bool is_ready() const override { return expirations_ > 0; }

    void serve(SystemCall& call) override {
        if (call.number == SYS_timerfd_settime) {
            call.answer = countdown.set(call, time_);
            expirations_ = 0;
            expire();
        } else if (call.number == SYS_timerfd_gettime) {
            call.memory().write(call.arguments[1], countdown.setting(time_.now()));
            call.answer = 0;
        } else if (call.number == SYS_read && call.arguments[2] >= sizeof expirations_) {
            call.waits_for = "a timer";
            call.attempt = [this, &call, waits = !call.is_non_blocking(call.integer(0))] {
                if (expirations_ == 0) {
                    return waits ? std::nullopt : std::optional<long>{-EAGAIN};
                }
                call.memory().write(call.arguments[1], std::exchange(expirations_, 0));
                return std::optional<long>{sizeof expirations_};
            };
        }
    }

    Countdown countdown;

private:
    const VirtualTime& time_;
    std::uint64_t expirations_ = 0;
};

Timers::SignalTimer* Timers::find(int process, int id) {
    const auto found = std::ranges::find_if(
        signal_timers_, [&](const SignalTimer& timer) { return timer.process == process && timer.id == id; });
    return found == signal_timers_.end() ? nullptr : &*found;
}

void Timers::serve_alarm(SystemCall& call) {
    const bool is_alarm = call.number == old_call::alarm;
    // The other two kinds count processor time. Computing takes no time here, so they never expire.
    Countdown never;
    if (find(call.process, alarm_id) == nullptr) {
        signal_timers_.push_back({.process = call.process, .id = alarm_id});
    }
    Countdown& timer =
        is_alarm || call.integer(0) == ITIMER_REAL ? find(call.process, alarm_id)->countdown : never;
    const Time left = timer.due.value_or(time_.now()) - time_.now();
    const itimerval old{as_timeval(timer.interval), as_timeval(left)};
    call.answer = is_alarm ? std::chrono::ceil<std::chrono::seconds>(left).count() : 0;
    if (call.number == SYS_getitimer) {
        call.memory().write(call.arguments[1], old);
        return;
    }
    itimerval wanted{};
    if (is_alarm) {
        wanted.it_value.tv_sec = static_cast<unsigned>(call.arguments[0]);
    } else {
        wanted = call.arguments[1] == 0 ? wanted : call.memory().read<itimerval>(call.arguments[1]);
        call.memory().write_unless_null(call.arguments[2], old);
    }
    const Time first = time_of(wanted.it_value).value_or(Time{0});
    timer.due = first > Time{0} ? std::optional{time_.now() + first} : std::nullopt;
    timer.interval = time_of(wanted.it_interval).value_or(Time{0});
}

/// The kernel checks the arguments and chooses the id. Its own timer is never started.
void Timers::serve_creation(SystemCall& call) {
    call.then([this, &call](long result) {
        if (result == 0) {
            SignalTimer timer{.process = call.process,
                              .id = call.memory().read<int>(call.arguments[2]),
                              .countdown = {.clock = call.integer(0)}};
            timer.event.sigev_signo = SIGALRM;
            timer.event.sigev_value.sival_int = timer.id;
            timer.event =
                call.arguments[1] == 0 ? timer.event : call.memory().read<sigevent>(call.arguments[1]);
            signal_timers_.push_back(timer);
        }
        return result;
    });
}

void Timers::serve_posix_timer(SystemCall& call) {
    SignalTimer* timer = call.integer(0) == alarm_id ? nullptr : find(call.process, call.integer(0));
    if (timer == nullptr) {
        return;
    }
    if (call.number == SYS_timer_settime) {
        call.answer = timer->countdown.set(call, time_);
    } else if (call.number == SYS_timer_gettime) {
        call.memory().write(call.arguments[1], timer->countdown.setting(time_.now()));
        call.answer = 0;
    } else {
        signal_timers_.erase(signal_timers_.begin() + (timer - signal_timers_.data()));
    }
}

void Timers::serve(SystemCall& call) {
    switch (call.number) {
    case old_call::alarm:
    case SYS_setitimer:
    case SYS_getitimer: serve_alarm(call); break;
    case SYS_timer_create: serve_creation(call); break;
    case SYS_timer_settime:
    case SYS_timer_gettime:
    case SYS_timer_delete: serve_posix_timer(call); break;
    case SYS_timerfd_create: {
        auto file = std::make_shared<TimerFile>(time_, call.integer(0));
        std::erase_if(timer_files_, [](const auto& closed) { return closed.expired(); });
        timer_files_.push_back(file);
        files_.open(call, std::move(file), VirtualFiles::Direction::to_program, call.integer(1));
        break;
    }
    default: break;
    }
}

void Timers::forget(int process) {
    std::erase_if(signal_timers_, [&](const SignalTimer& timer) { return timer.process == process; });
}

void Timers::forget_on_exec(int process) {
    std::erase_if(signal_timers_,
                  [&](const SignalTimer& timer) { return timer.process == process && timer.id != alarm_id; });
}

std::optional<Time> Timers::next_expiry() const {
    std::optional<Time> next;
    for (const SignalTimer& timer : signal_timers_) {
        next = earlier(next, timer.countdown.due);
    }
    for (const auto& timer : timer_files_) {
        if (const std::shared_ptr<TimerFile> file = timer.lock()) {
            next = earlier(next, file->countdown.due);
        }
    }
    return next;
}

bool Timers::expire() {
    for (const auto& timer : timer_files_) {
        if (const std::shared_ptr<TimerFile> file = timer.lock()) {
            file->expire();
        }
    }
    bool has_signalled = false;
    for (SignalTimer& timer : signal_timers_) {
        if (timer.countdown.expire(time_.now()) == 0 || timer.event.sigev_notify == SIGEV_NONE) {
            continue;
        }
        has_signalled = true;
        // The C library runs a timer's function only for a signal that says it comes from a timer.
        siginfo_t signal{};
        signal.si_signo = timer.event.sigev_signo;
        signal.si_code = SI_TIMER;
        signal.si_timerid = timer.id;
        signal.si_value = timer.event.sigev_value;
        if (timer.id == alarm_id) {
            ::kill(timer.process, SIGALRM);
        } else if (timer.event.sigev_notify == SIGEV_THREAD_ID) {
            ::syscall(SYS_rt_tgsigqueueinfo, timer.process, timer.event._sigev_un._tid, signal.si_signo,
                      &signal);
        } else {
            ::syscall(SYS_rt_sigqueueinfo, timer.process, signal.si_signo, &signal);
        }
    }
    return has_signalled;
}

} // namespace tapline::programs
