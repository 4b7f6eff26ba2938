#pragma once

#include "clock/calls/enclosure.hpp"
#include "clock/calls/hardware.hpp"
#include "clock/calls/randomness.hpp"
#include "clock/calls/timers.hpp"
#include "clock/calls/waits.hpp"
#include "clock/threads/traced_thread.hpp"

namespace tapline::programs {

/// Stands between a traced thread and the kernel. It decides how each system call is served, and rewrites the
/// thread's registers to match.
class StandInKernel {
public:
    StandInKernel(const VirtualTime& time, Hardware& hardware, std::uint64_t seed)
        : timers(time, files), time_(time), hardware_(hardware), waits_(time), randomness_(seed) {}

    /// For a thread at the entry of a call. Sets `thread.call`.
    void enter(TracedThread& thread, const Stop& entry);
    /// In place of `enter`, for a thread that was interrupted just as it made the call. It makes the call
    /// again once that is over, since the interruption could cut it short.
    static void postpone(TracedThread& thread, const Stop& entry);
    /// For a thread at the exit of a call. Returns that call and its result.
    static std::pair<std::unique_ptr<SystemCall>, long> leave(TracedThread& thread, long kernel_result);
    /// For a thread that sleeps: sets the call's answer and returns true, if it is time to end the call.
    bool is_due(SystemCall& call) const;
    /// For a thread that has just begun a new program. Returns whether that is statically linked.
    bool prepare_image(const TracedThread& thread, Address stack);

    VirtualFiles files;
    Timers timers;
    Enclosure enclosure;

private:
    void route(SystemCall& call);

    const VirtualTime& time_;
    Hardware& hardware_;
    Waits waits_;
    Randomness randomness_;
};

} // namespace tapline::programs
