#include "clock/calls/processor.hpp"

#include <elf.h>
#include <linux/audit.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/uio.h>

#include <algorithm>

namespace tapline::programs {

Registers::Registers(int thread) : thread_(thread) {
    iovec place{&values_, sizeof values_};
    ::ptrace(PTRACE_GETREGSET, thread_, NT_PRSTATUS, &place);
}

void Registers::store() {
    iovec place{&values_, sizeof values_};
    ::ptrace(PTRACE_SETREGSET, thread_, NT_PRSTATUS, &place);
}

#if defined(__x86_64__)

bool is_native_architecture(std::uint32_t audit_architecture) {
    return audit_architecture == AUDIT_ARCH_X86_64;
}

void trap_cycle_counter() noexcept {
    ::prctl(PR_SET_TSC, PR_TSC_SIGSEGV);
}

Address Registers::instruction() const {
    return values_.rip;
}

void Registers::set_arguments(const CallArguments& arguments) {
    const std::array places{&values_.rdi, &values_.rsi, &values_.rdx, &values_.r10, &values_.r8, &values_.r9};
    for (std::size_t index = 0; index < places.size(); ++index) {
        *places[index] = arguments[index];
    }
}

void Registers::replace_call(long number, const CallArguments& arguments) {
    values_.orig_rax = static_cast<std::uint64_t>(number);
    set_arguments(arguments);
    store();
}

void Registers::finish_call(long number, const CallArguments& arguments, long result) {
    values_.rax = static_cast<std::uint64_t>(result);
    replace_call(number, arguments);
}

std::optional<std::uint64_t> Registers::answer_cycle_counter(std::chrono::nanoseconds time) {
    const auto code = static_cast<std::uint64_t>(::ptrace(PTRACE_PEEKTEXT, thread_, values_.rip, nullptr));
    const bool is_rdtsc = (code & 0xFFFFU) == 0x310F;
    const bool is_rdtscp = (code & 0xFF'FFFFU) == 0xF9'010F;
    if (!is_rdtsc && !is_rdtscp) {
        return std::nullopt;
    }
    // The counter runs at 1 GHz.
    const auto cycles = static_cast<std::uint64_t>(time.count());
    values_.rax = cycles & 0xFFFF'FFFFU;
    values_.rdx = cycles >> 32U;
    values_.rcx = is_rdtscp ? 0 : values_.rcx;
    values_.rip += is_rdtscp ? 3 : 2;
    store();
    return is_rdtscp ? (code >> 24U << 24U) | 0x90'9090U : (code >> 16U << 16U) | 0x9090U;
}

std::optional<std::string> Registers::state_before_step() const {
    const auto code = static_cast<std::uint16_t>(::ptrace(PTRACE_PEEKTEXT, thread_, values_.rip, nullptr));
    constexpr std::array<std::uint16_t, 3> ways_into_the_kernel{0x050F, 0x340F, 0x80CD};
    if (std::ranges::count(ways_into_the_kernel, code) > 0) {
        return std::nullopt;
    }
    struct {
        user_regs_struct general;
        user_fpregs_struct vector;
        std::array<std::byte, 512> stack;
    } state{.general = values_};
    ::ptrace(PTRACE_GETFPREGS, thread_, nullptr, &state.vector);
    try {
        ProgramMemory(thread_).read_bytes(values_.rsp - 128, state.stack);
    } catch (const BadAddress&) {
        return std::nullopt;
    }
    return std::string(reinterpret_cast<const char*>(&state), sizeof state);
}

#elif defined(__aarch64__)

bool is_native_architecture(std::uint32_t audit_architecture) {
    return audit_architecture == AUDIT_ARCH_AARCH64;
}

Address Registers::instruction() const {
    return values_.pc;
}

void Registers::set_arguments(const CallArguments& arguments) {
    std::ranges::copy(arguments, std::begin(values_.regs));
}

void Registers::replace_call(long number, const CallArguments& arguments) {
    set_arguments(arguments);
    store();
    auto short_number = static_cast<int>(number);
    iovec place{&short_number, sizeof short_number};
    ::ptrace(PTRACE_SETREGSET, thread_, NT_ARM_SYSTEM_CALL, &place);
}

void Registers::finish_call(long number, const CallArguments& arguments, long result) {
    // The result shares a register with the first argument, which the system keeps for a restart.
    CallArguments with_result = arguments;
    with_result[0] = static_cast<std::uint64_t>(result);
    replace_call(number, with_result);
}

#else

// No program counts as native here, so none gets as far as the other functions.
bool is_native_architecture(std::uint32_t /*audit_architecture*/) {
    return false;
}
Address Registers::instruction() const {
    return 0;
}
void Registers::replace_call(long /*number*/, const CallArguments& /*arguments*/) {}
void Registers::finish_call(long /*number*/, const CallArguments& /*arguments*/, long /*result*/) {}

#endif

#ifndef __x86_64__

void trap_cycle_counter() noexcept {}

std::optional<std::uint64_t> Registers::answer_cycle_counter(std::chrono::nanoseconds /*time*/) {
    return std::nullopt;
}

std::optional<std::string> Registers::state_before_step() const {
    return std::nullopt;
}

#endif

} // namespace tapline::programs
