#pragma once

#include "clock/calls/virtual_time.hpp"

#include <map>

namespace tapline::programs {

/// Knows the calls in which a thread may sleep. The kernel still does the waiting, so that wake-ups and
/// signals work as ever, but it gets no time-out: that becomes the call's deadline in virtual time.
class Waits {
public:
    explicit Waits(const VirtualTime& time) : time_(time) {}

    void serve(SystemCall& call);

private:
    /// How a call gives its time-out.
    enum class Form : std::uint8_t { milliseconds, timespec, timeval };

    /// Moves the time-out in this argument to `call.deadline`. It counts from now, or else on `clock`.
    void take_timeout(SystemCall& call, std::size_t index, Form form, long result,
                      std::optional<clockid_t> clock = {}) const;
    void serve_sleep(SystemCall& call) const;
    void serve_futex(SystemCall& call) const;
    void serve_select(SystemCall& call) const;
    /// For the calls that read, write, accept or connect. `option` names the socket's time-out for it.
    void serve_transfer(SystemCall& call, int option) const;
    void serve_socket_option(SystemCall& call);
    void serve_timed(SystemCall& call) const;

    const VirtualTime& time_;
    /// Each socket's `SO_RCVTIMEO` and `SO_SNDTIMEO`, by its inode and the option.
    std::map<std::pair<ino_t, int>, Time> socket_timeouts_;
};

} // namespace tapline::programs
