#include "clock/calls/waits.hpp"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <algorithm>
#include <cerrno>
#include <vector>

namespace tapline::programs {
namespace {

/// The kernel's own timers are no finer, and a loop of shorter sleeps would hardly move the time. A
/// wait for a time that has passed takes this long too, since programs round their deadlines down and try
/// again.
constexpr std::chrono::microseconds shortest_sleep{50};

constexpr const char* some_files = "one of its files to be ready";

/// These calls are newer than some of the systems that Tapline builds on. They have one number everywhere.
constexpr long call_epoll_pwait2 = 441;
constexpr long call_futex_waitv = 449;
constexpr long call_futex_wait = 455;
constexpr int futex_lock_pi2 = 13;

} // namespace

void Waits::take_timeout(SystemCall& call, std::size_t index, Form form, long result,
                         std::optional<clockid_t> clock) const {
    const std::uint64_t argument = call.arguments.at(index);
    const bool is_number = form == Form::milliseconds;
    if (is_number ? call.integer(index) < 0 : argument == 0) {
        return;
    }
    std::optional<Time> given = std::chrono::milliseconds{call.integer(index)};
    if (!is_number) {
        given = form == Form::timespec ? time_of(call.memory().read<timespec>(argument))
                                       : time_of(call.memory().read<timeval>(argument));
    }
    if (!given || (!clock && *given == Time{0})) {
        // The kernel returns at once.
        call.waits_for = nullptr;
        call.effort = Effort::poll;
        return;
    }
    const Time left = clock ? *given - time_.origin(*clock) - time_.now() : *given;
    call.deadline = time_.now() + (clock && left > Time{0} ? left : std::max<Time>(left, shortest_sleep));
    call.timeout_result = result;
    call.kernel_arguments.at(index) = is_number ? ~std::uint64_t{0} : 0;
}

void Waits::serve_sleep(SystemCall& call) const {
    const bool has_clock = call.number == SYS_clock_nanosleep;
    const bool is_absolute = has_clock && (call.integer(1) & TIMER_ABSTIME) != 0;
    const std::size_t index = has_clock ? 2 : 0;
    take_timeout(call, index, Form::timespec, 0, is_absolute ? std::optional{call.integer(0)} : std::nullopt);
    if (!call.deadline) {
        return;
    }
    call.waits_for = "time to pass";
    call.attempt = [] { return std::optional<long>{}; };
    call.then([this, &call, left = is_absolute ? 0 : call.arguments.at(index + 1)](long result) {
        if (result != 0) {
            call.memory().write_unless_null(left, as_timespec(*call.deadline - time_.now()));
        }
        return result;
    });
}

void Waits::serve_futex(SystemCall& call) const {
    const int operation = call.integer(1) & FUTEX_CMD_MASK;
    const bool is_by_date = (call.integer(1) & FUTEX_CLOCK_REALTIME) != 0 || operation == FUTEX_LOCK_PI;
    switch (operation) {
    case FUTEX_WAIT:
    case FUTEX_WAIT_BITSET:
    case FUTEX_WAIT_REQUEUE_PI:
    case FUTEX_LOCK_PI:
    case futex_lock_pi2:
        call.waits_for = "another thread";
        take_timeout(call, 3, Form::timespec, -ETIMEDOUT,
                     operation == FUTEX_WAIT ? std::nullopt
                                             : std::optional{is_by_date ? CLOCK_REALTIME : CLOCK_MONOTONIC});
        call.is_inert = operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET;
        break;
    case FUTEX_WAKE:
    case FUTEX_WAKE_BITSET:
        call.then([&call](long woken) {
            call.is_inert = woken == 0;
            return woken;
        });
        break;
    default: break;
    }
}

void Waits::serve_select(SystemCall& call) const {
    const Form form = call.number == SYS_pselect6 ? Form::timespec : Form::timeval;
    call.waits_for = some_files;
    take_timeout(call, 4, form, 0);
    if (!call.deadline) {
        return;
    }
    call.then([this, &call, form](long result) {
        // The kernel leaves the sets alone in a call that is interrupted, as one that times out here is.
        const std::vector<std::uint64_t> none((static_cast<std::size_t>(call.integer(0)) + 63) / 64);
        for (std::size_t set = 1; call.has_timed_out && set <= 3; ++set) {
            if (call.arguments.at(set) != 0) {
                call.memory().write_bytes(call.arguments.at(set), std::as_bytes(std::span{none}));
            }
        }
        const Time left = std::max(*call.deadline - time_.now(), Time{0});
        try {
            form == Form::timespec ? call.memory().write(call.arguments[4], as_timespec(left))
                                   : call.memory().write(call.arguments[4], as_timeval(left));
        } catch (const BadAddress&) { // NOLINT(bugprone-empty-catch): the time-out may be a constant.
        }
        return result;
    });
}

void Waits::serve_transfer(SystemCall& call, int option) const {
    const std::optional<struct stat> file = call.file(call.integer(0));
    // A file on a network may make a thread sleep too, but no other thread is what it waits for.
    if (!file || S_ISREG(file->st_mode) || S_ISDIR(file->st_mode) || S_ISBLK(file->st_mode)) {
        call.is_inert = option == SO_RCVTIMEO;
        return;
    }
    call.waits_for = option == SO_RCVTIMEO ? "input from a pipe or a socket" : "room in a pipe or a socket";
    if (const auto timeout = socket_timeouts_.find({file->st_ino, option});
        S_ISSOCK(file->st_mode) && timeout != socket_timeouts_.end() && timeout->second > Time{0}) {
        call.deadline = time_.now() + timeout->second;
        call.timeout_result = -EAGAIN;
    }
}

void Waits::serve_socket_option(SystemCall& call) {
    const int option = call.integer(2);
    if (call.integer(1) != SOL_SOCKET || (option != SO_RCVTIMEO && option != SO_SNDTIMEO)) {
        return;
    }
    const std::optional<struct stat> file = call.file(call.integer(0));
    if (!file || !S_ISSOCK(file->st_mode)) {
        return;
    }
    Time& timeout = socket_timeouts_[{file->st_ino, option}];
    if (call.number == SYS_setsockopt) {
        timeout = time_of(call.memory().read<timeval>(call.arguments[3])).value_or(Time{0});
    } else {
        call.memory().write(call.arguments[3], as_timeval(timeout));
    }
    call.answer = 0;
}

void Waits::serve_timed(SystemCall& call) const {
    struct TimedCall {
        long number;
        const char* waits_for;
        std::size_t index;
        Form form;
        long result;
        std::optional<clockid_t> clock;
    };
    static constexpr std::array<TimedCall, 9> calls{{
        {old_call::poll, some_files, 2, Form::milliseconds, 0},
        {SYS_ppoll, some_files, 2, Form::timespec, 0},
        {old_call::epoll_wait, some_files, 3, Form::milliseconds, 0},
        {SYS_epoll_pwait, some_files, 3, Form::milliseconds, 0},
        {call_epoll_pwait2, some_files, 3, Form::timespec, 0},
        {SYS_rt_sigtimedwait, "a signal", 2, Form::timespec, -EAGAIN},
        {SYS_semtimedop, "a semaphore", 3, Form::timespec, -EAGAIN},
        {SYS_mq_timedsend, "a message queue", 4, Form::timespec, -ETIMEDOUT, CLOCK_REALTIME},
        {SYS_mq_timedreceive, "a message queue", 4, Form::timespec, -ETIMEDOUT, CLOCK_REALTIME},
    }};
    if (const auto* timed = std::ranges::find(calls, call.number, &TimedCall::number); timed != calls.end()) {
        call.waits_for = timed->waits_for;
        call.effort = Effort::poll;
        call.is_inert = timed->waits_for == some_files;
        take_timeout(call, timed->index, timed->form, timed->result, timed->clock);
    }
}

void Waits::serve(SystemCall& call) {
    switch (call.number) {
    case SYS_nanosleep:
    case SYS_clock_nanosleep: serve_sleep(call); break;
    case SYS_futex: serve_futex(call); break;
    case call_futex_waitv:
    case call_futex_wait: {
        const std::size_t index = call.number == call_futex_waitv ? 3 : 4;
        call.waits_for = "another thread";
        take_timeout(call, index, Form::timespec, -ETIMEDOUT, call.integer(index + 1));
        break;
    }
    case old_call::select:
    case SYS_pselect6:
        call.effort = Effort::poll;
        serve_select(call);
        break;
    case SYS_read:
    case SYS_readv:
    case SYS_preadv2:
    case SYS_recvfrom:
    case SYS_recvmsg:
    case SYS_recvmmsg:
    case SYS_accept:
    case SYS_accept4: serve_transfer(call, SO_RCVTIMEO); break;
    case SYS_write:
    case SYS_writev:
    case SYS_pwritev2:
    case SYS_sendto:
    case SYS_sendmsg:
    case SYS_sendmmsg:
    case SYS_sendfile:
    case SYS_connect: serve_transfer(call, SO_SNDTIMEO); break;
    case SYS_splice:
    case SYS_vmsplice:
    case SYS_tee: call.waits_for = "a pipe"; break;
    case SYS_setsockopt:
    case SYS_getsockopt: serve_socket_option(call); break;
    case SYS_wait4:
    case SYS_waitid:
        call.waits_for = "a child process";
        call.effort = Effort::poll;
        break;
    case old_call::pause:
    case SYS_rt_sigsuspend: call.waits_for = "a signal"; break;
    case SYS_flock: call.waits_for = "a lock on a file"; break;
    case SYS_fcntl:
        call.waits_for =
            call.integer(1) == F_SETLKW || call.integer(1) == F_OFD_SETLKW ? "a lock on a file" : nullptr;
        break;
    case SYS_semop: call.waits_for = "a semaphore"; break;
    case SYS_msgsnd:
    case SYS_msgrcv: call.waits_for = "a message queue"; break;
    case SYS_sched_yield:
        call.answer = 0;
        call.effort = Effort::poll;
        break;
    default: serve_timed(call);
    }
}

} // namespace tapline::programs
