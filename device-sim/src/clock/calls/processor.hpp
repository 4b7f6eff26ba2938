#pragma once

#include "clock/calls/program_memory.hpp"

#include <sys/syscall.h>
#include <sys/user.h>

#include <array>
#include <chrono>
#include <optional>
#include <string>

/// All that tracing must know of the processor. It knows x86-64 and AArch64.
namespace tapline::programs {

using CallArguments = std::array<std::uint64_t, 6>;

/// System calls that newer architectures lack. There, each has a number that no call has.
namespace old_call {
#ifdef SYS_open
inline constexpr long open = SYS_open, poll = SYS_poll, select = SYS_select, epoll_wait = SYS_epoll_wait,
                      pause = SYS_pause, alarm = SYS_alarm, time = SYS_time, dup2 = SYS_dup2;
#else
inline constexpr long open = -10, poll = -11, select = -12, epoll_wait = -13, pause = -14, alarm = -15,
                      time = -16, dup2 = -17;
#endif
} // namespace old_call

/// Whether the architecture that the system reports for a thread is the one that `Registers` is written for.
bool is_native_architecture(std::uint32_t audit_architecture);

/// Makes each read of the processor's own clock trap in the calling process and in its children, where the
/// processor allows that. It is safe between `fork` and `exec`.
void trap_cycle_counter() noexcept;

/// A copy of a stopped thread's registers.
class Registers {
public:
    explicit Registers(int thread);

    Address instruction() const;

    /// At the entry of a system call: makes the thread run this one in its place. The number -1 runs none.
    void replace_call(long number, const CallArguments& arguments);
    /// At the exit of a system call: puts back what `replace_call` has changed, and sets the result.
    void finish_call(long number, const CallArguments& arguments, long result);
    /// If the thread has trapped on a read of the processor's clock, gives it this time and returns a word of
    /// code that would do nothing in place of the one at that instruction.
    std::optional<std::uint64_t> answer_cycle_counter(std::chrono::nanoseconds time);

    /// The registers, with the vector ones, and the top of the stack, for comparing. It returns none if the
    /// next instruction is a system call, and on a processor whose atomic instructions fail when stepped.
    std::optional<std::string> state_before_step() const;

private:
    void set_arguments(const CallArguments& arguments);
    void store();

    int thread_;
    user_regs_struct values_{};
};

} // namespace tapline::programs
