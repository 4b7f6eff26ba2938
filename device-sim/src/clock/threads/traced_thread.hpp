#pragma once

#include "clock/threads/busy_meter.hpp"
#include "platform/file.hpp"

#include <tapline/core/code_address.hpp>

#include <memory>

namespace tapline::programs {

/// Why a traced thread has stopped running.
struct Stop {
    enum class Kind : std::uint8_t {
        call_entry,
        call_exit,
        /// It has made the thread or process `value`. After a `vfork`, it must wait for that.
        clone,
        vfork,
        exec,
        /// It is about to get the signal `value`.
        signal,
        /// The signal `value` has stopped its process.
        group_stop,
        /// It is new, or was interrupted.
        trap
    };

    Kind kind = Kind::trap;
    /// For `call_entry` the call's number, and for `call_exit` its result.
    long value = 0;
    CallArguments arguments{};
    Address stack = 0;
    /// False in a program for another architecture, such as a 32-bit one.
    bool is_native = true;
};

/// One thread of a traced program. Every call must come from the thread that started the program.
class TracedThread {
public:
    enum class State : std::uint8_t {
        /// It runs, or is stopped and waits for its turn.
        ready,
        /// It sleeps in the kernel, in `call`.
        asleep,
        /// It is stopped until `nap_end`.
        napping,
        /// It is stopped in a loop that only another thread or a signal can end.
        looping,
        /// It is stopped until the child of its `vfork` has ended or has called `exec`.
        lent,
        /// It was the first thread of a process that goes on. The system reports its end with the process's.
        finished,
        ended
    };

    /// Throws `load_failed` if its files in `/proc` cannot be opened.
    explicit TracedThread(int thread);

    /// Lets it run until its next stop, with `signal_to_pass`.
    void resume();
    /// Lets it run one instruction.
    void step() const;
    /// Makes it stop soon, and cuts short a call in which it sleeps.
    void interrupt() const;
    /// Turns `report`, which must be set, into a stop.
    Stop take_report();

    /// Whether it sleeps until something wakes it, and is neither on its way to sleep nor waiting for a disk.
    bool sleeps() const;
    /// False once it has been killed while stopped.
    bool is_stopped() const;
    bool is_zombie() const;
    std::string name() const;
    /// The library and the offset of the instruction at which it is stopped.
    CodeAddress location() const;

    int id;
    int process = 0;
    State state = State::ready;
    /// A status from `waitpid` that has not been acted on.
    std::optional<int> report;
    int signal_to_pass = 0;
    /// The call that it is in, or null. Its address never changes, so its steps may refer to it.
    std::unique_ptr<SystemCall> call;
    /// A call with a deadline that a signal has cut short. It keeps that deadline if it starts again.
    std::unique_ptr<SystemCall> interrupted_call;
    /// The time at which it made `call`.
    Time called_at{0};
    Time nap_end{0};
    /// The thread that is `lent` to it, or 0.
    int lender = 0;
    BusyMeter busy;

private:
    char scheduler_state() const;

    platform::File status_;
    platform::File current_call_;
};

} // namespace tapline::programs
