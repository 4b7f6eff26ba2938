#pragma once

#include "platform/process.hpp"

#include <tapline/core/code_address.hpp>

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace tapline::programs {

/// How the run of a program has ended.
struct ProgramEnd {
    enum class Cause : std::uint8_t {
        /// Its first process has ended, or another has crashed, as `ending` says.
        ended,
        /// It was still alive when its virtual time was up.
        outlived,
        /// All its threads sleep, and nothing is left that could wake one.
        hung,
        /// A thread runs without ever sleeping.
        spun,
        /// It depends on something that runs in real time.
        escaped,
        /// The run has taken too long in real time.
        timed_out
    };

    /// Whether it came to its end by itself, and did not have to be stopped.
    bool has_ended() const { return cause == Cause::ended; }

    Cause cause = Cause::ended;
    platform::Ending ending;
    /// The name of the thread that crashed, if it was not in the first process.
    std::string crashed_child;
    /// For `ended`: other processes were still running, and were killed.
    bool has_killed_others = false;
    /// The virtual time of the end.
    std::chrono::nanoseconds at{0};
    /// What its threads were doing, as a clause such as "thread 'mixer' waits for a signal". It may be empty.
    std::string circumstances;
    /// For `outlived`: a thread has long been polling without sleeping.
    bool was_polling = false;
    /// Where it crashed or spun, if that is known.
    CodeAddress location;
    /// The servers, addresses and devices that it tried to reach and was refused.
    std::vector<std::string> refusals;
    /// The name of one of its programs that is statically linked, or empty.
    std::string static_program;
};

} // namespace tapline::programs
