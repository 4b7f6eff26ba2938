#include "clock/stand_in_kernel.hpp"

#include <elf.h>

#include <algorithm>
#include <cerrno>

namespace tapline::programs {
namespace {

/// Frequent calls that cannot wake another thread.
constexpr std::array inert_calls{
    SYS_mmap,      SYS_mprotect, SYS_brk,       SYS_madvise,      SYS_lseek,       SYS_newfstatat,
    SYS_fstat,     SYS_statx,    SYS_pread64,   SYS_getdents64,   SYS_getpid,      SYS_gettid,
    SYS_getrusage, SYS_munmap,   SYS_faccessat, SYS_rt_sigaction, SYS_rt_sigreturn};

/// Whether the result is one with which the kernel ends a sleep that a signal or an interruption cut short.
bool is_cut_short(long result) {
    constexpr long restart_through_helper = -516;
    return result == -EINTR || (result <= restart_if_allowed && result >= restart_through_helper);
}

void make_attempt(SystemCall& call) {
    try {
        call.answer = call.attempt();
    } catch (const BadAddress&) {
        call.answer = -EFAULT;
    }
}

} // namespace

void StandInKernel::route(SystemCall& call) {
    if (const std::optional<Opening> opening = opening_of(call)) {
        if (!hardware_.serve_opening(call, *opening, files)) {
            enclosure.serve_opening(call, *opening);
        }
        return;
    }
    time_.serve(call);
    files.serve(call);
    timers.serve(call);
    enclosure.serve(call);
    if (!call.answer && !call.attempt) {
        waits_.serve(call);
        randomness_.serve(call);
    }
}

void StandInKernel::enter(TracedThread& thread, const Stop& entry) {
    thread.call = std::make_unique<SystemCall>(SystemCall{.process = thread.process,
                                                          .thread = thread.id,
                                                          .number = entry.value,
                                                          .arguments = entry.arguments,
                                                          .stack = entry.stack});
    thread.called_at = time_.now();
    SystemCall& call = *thread.call;
    call.is_inert = std::ranges::count(inert_calls, call.number) > 0;
    try {
        route(call);
    } catch (const BadAddress&) {
        call.answer = -EFAULT;
    }
    // A handler would have made another call first, if only the one to return.
    if (const auto earlier = std::move(thread.interrupted_call);
        earlier && earlier->number == call.number && earlier->arguments == call.arguments) {
        call.deadline = earlier->deadline;
    }
    if (!call.answer && call.attempt) {
        make_attempt(call);
    }
    if (call.answer) {
        call.kernel_number = -1;
        call.waits_for = nullptr;
    } else if (call.attempt) {
        // This sleeps until the thread is interrupted, and lets signals reach it meanwhile.
        call.kernel_number = SYS_ppoll;
        call.kernel_arguments = {};
    }
    call.is_inert |= call.answer || call.attempt;
    if (call.kernel_number != call.number || call.kernel_arguments != call.arguments) {
        Registers(thread.id).replace_call(call.kernel_number, call.kernel_arguments);
    }
}

void StandInKernel::postpone(TracedThread& thread, const Stop& entry) {
    thread.call = std::make_unique<SystemCall>(SystemCall{
        .number = entry.value, .arguments = entry.arguments, .kernel_number = -1, .answer = restart_always});
    Registers(thread.id).replace_call(-1, entry.arguments);
}

bool StandInKernel::is_due(SystemCall& call) const {
    if (call.attempt) {
        make_attempt(call);
    }
    if (!call.answer && call.deadline && *call.deadline <= time_.now()) {
        call.answer = call.timeout_result;
        call.has_timed_out = true;
    }
    return call.answer.has_value();
}

std::pair<std::unique_ptr<SystemCall>, long> StandInKernel::leave(TracedThread& thread, long kernel_result) {
    std::unique_ptr<SystemCall> call = std::move(thread.call);
    long result = kernel_result;
    // A write that times out halfway keeps the kernel's count.
    if (call->answer && (call->kernel_number == -1 || is_cut_short(result))) {
        result = *call->answer;
    } else if (call->attempt) {
        result = call->deadline ? restart_unless_handled : restart_if_allowed;
    } else if (call->waits_for != nullptr && is_cut_short(result) &&
               (call->deadline || (result != restart_if_allowed && call->number != SYS_futex))) {
        // A traced thread is also woken by the signals that it ignores, and must not notice those.
        result = restart_unless_handled;
    }
    try {
        result = call->finish ? call->finish(result) : result;
    } catch (const BadAddress&) {
        result = -EFAULT;
    }
    if (result != kernel_result || call->kernel_number != call->number ||
        call->kernel_arguments != call->arguments) {
        Registers(thread.id).finish_call(call->number, call->arguments, result);
    }
    if (result == restart_unless_handled && call->deadline) {
        thread.interrupted_call = std::make_unique<SystemCall>(
            SystemCall{.number = call->number, .arguments = call->arguments, .deadline = call->deadline});
    }
    return {std::move(call), result};
}

bool StandInKernel::prepare_image(const TracedThread& thread, Address stack) {
    timers.forget_on_exec(thread.process);
    files.suspect_closing();
    // The stack holds the count of the arguments, the arguments, the environment, and then the kernel's
    // notes.
    const ProgramMemory memory(thread.id);
    Address next = stack + ((memory.read<std::uint64_t>(stack) + 2) * sizeof(Address));
    for (; memory.read<Address>(next) != 0; next += sizeof(Address)) {
    }
    bool is_static = true;
    for (next += sizeof(Address);; next += 2 * sizeof(Address)) {
        const auto [kind, value] = memory.read<std::array<std::uint64_t, 2>>(next);
        if (kind == AT_NULL) {
            return is_static;
        }
        if (kind == AT_SYSINFO_EHDR) {
            // That is the code with which a program reads the real clocks without a system call.
            memory.write(next, std::uint64_t{AT_IGNORE});
        } else if (kind == AT_RANDOM) {
            randomness_.fill(memory, value, 16);
        }
        is_static &= kind != AT_BASE || value == 0;
    }
}

} // namespace tapline::programs
