#pragma once

#include "clock/calls/hardware.hpp"
#include "clock/program_end.hpp"

#include <optional>

namespace tapline::programs {

struct Supervision {
    /// For the program's random numbers.
    std::uint64_t seed = 0;
    /// How much processor time the program may use, and how long the kernel may keep it, while the virtual
    /// time stands still.
    Time patience{0};
    /// How long the whole run may take in real time.
    std::optional<Time> timeout;
};

/// Runs a program and all that it starts in virtual time, by tracing their system calls. One thread runs at a
/// time, until it sleeps, and they take turns in a fixed order. When all sleep, the time jumps to the next
/// deadline. So the program does the same on every run, however busy the machine is.
///
/// Call it on a thread that has no child processes. No process is left when it returns or throws. Throws
/// `load_failed` if the program cannot be started, and `std::runtime_error` after an interruption.
ProgramEnd supervise(const platform::Launch& launch, const Supervision& supervision, VirtualTime& time,
                     Hardware& hardware);

} // namespace tapline::programs
