#pragma once

#include "clock/threads/traced_thread.hpp"

#include <vector>

namespace tapline::programs {

/// Answers a program's reads of the processor's own clock, each of which traps.
///
/// Some libraries read that clock a hundred thousand times in a row as they load, to measure its steps, and
/// so many traps would take seconds. Such a read is therefore blanked out until the thread's next system
/// call. The library then measures nonsense, but the same nonsense on every run.
class CycleCounter {
public:
    /// For a thread that is about to get SIGSEGV. Returns false if that has another cause.
    bool answer(const TracedThread& thread, Time time);
    /// For a thread that makes a system call: puts back the code that was blanked out.
    void restore(const TracedThread& thread);

private:
    int reader_ = 0;
    int reads_in_a_row_ = 0;
    /// Each address, and the word of code that was there.
    std::vector<std::pair<Address, long>> blanked_;
};

} // namespace tapline::programs
