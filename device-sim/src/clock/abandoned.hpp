#pragma once

#include "clock/program_end.hpp"
#include "clock/threads/traced_thread.hpp"

#include <list>

namespace tapline::programs {

/// Thrown to end a run from wherever its cause is found. The members are those of a `ProgramEnd`.
struct Abandoned {
    ProgramEnd::Cause cause;
    std::string circumstances;
    CodeAddress location;
    bool was_polling = false;

    /// No thread can ever run again.
    static Abandoned for_good(const std::list<TracedThread>& threads);
    static Abandoned at_time_limit(const std::list<TracedThread>& threads, Time now);
    static Abandoned spinning_on_errors(const TracedThread& thread, Time since);
    /// `thread` is the one that was running, if any was. It must be stopped, or in a call.
    static Abandoned computing(const TracedThread* thread, Time processor_time);
    static Abandoned woken_from_outside(const TracedThread& thread);
    static Abandoned in_unknown_wait(const TracedThread& thread);
};

} // namespace tapline::programs
