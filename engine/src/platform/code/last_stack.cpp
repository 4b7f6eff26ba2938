// The writing runs in a signal handler, perhaps on a damaged heap. So it allocates nothing, and calls the
// system directly, past the stand-ins of `tapline-host`.

#include "platform/last_stack.hpp"

#include "platform/unsafe_calls.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>
#include <unwind.h>

#include <array>
#include <atomic>
#include <bit>
#include <charconv>
#include <climits>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <tuple>

namespace tapline::platform {
namespace {

// NOLINTBEGIN(*-non-const-global-variables, performance-no-int-to-ptr): a handler takes no context, and the
// system gives addresses as numbers.
std::array<char, PATH_MAX> stack_file{};
/// A process that the unit has forked inherits the handlers.
pid_t stack_owner = 0;
std::atomic<bool> is_stack_taken = false;
thread_local constinit int signal_in_hand = 0;
/// The handler needs a stack of its own, in case the usual one has overflowed.
std::array<char, 1U << 18U> spare_stack{};

struct StackWriter {
    long descriptor;
    int calls_left = 256;

    void write(std::string_view text) const { ::syscall(SYS_write, descriptor, text.data(), text.size()); }

    void write_call(std::uintptr_t address) const {
        Dl_info symbol{};
        link_map* library = nullptr;
        if (::dladdr1(reinterpret_cast<void*>(address), &symbol, reinterpret_cast<void**>(&library),
                      RTLD_DL_LINKMAP) != 0 &&
            *library->l_name != '\0') {
            std::array<char, 24> digits{};
            write(
                {digits.data(), std::to_chars(digits.begin(), digits.end(), address - library->l_addr).ptr});
            write(" ");
            write(library->l_name);
            write("\n");
        }
    }
};

/// Each call is written as soon as it is found, since unwinding a damaged stack may crash.
void write_last_stack(std::string_view cause) {
    if (::getpid() != stack_owner || is_stack_taken.exchange(true)) {
        return;
    }
    unsafe_calls.watched = false;
    StackWriter writer{
        ::syscall(SYS_openat, AT_FDCWD, stack_file.data(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600)};
    writer.write(cause);
    writer.write("\n");
    _Unwind_Backtrace(
        [](_Unwind_Context* frame, void* context) {
            auto& out = *static_cast<StackWriter*>(context);
            int is_interrupted = 0;
            const std::uintptr_t address = _Unwind_GetIPInfo(frame, &is_interrupted);
            // A return address may belong to the next line, or to the next function.
            out.write_call(is_interrupted != 0 ? address : address - 1);
            return --out.calls_left > 0 ? _URC_NO_REASON : _URC_END_OF_STACK;
        },
        &writer);
}

/// After a call through a bad pointer there is no code to unwind from, so this steps back into the caller.
/// Returns whether it was such a call.
bool undo_wild_call(mcontext_t& registers, std::uintptr_t address) {
#if defined(__x86_64__)
    if (registers.gregs[REG_RIP] != std::bit_cast<greg_t>(address)) {
        return false;
    }
    registers.gregs[REG_RIP] = *reinterpret_cast<const greg_t*>(registers.gregs[REG_RSP]) - 1;
    registers.gregs[REG_RSP] += greg_t{sizeof(greg_t)};
#else
    if (registers.pc != address) {
        return false;
    }
    registers.pc = registers.regs[30] - 1;
#endif
    return true;
}

std::uintptr_t stack_pointer_in(const mcontext_t& registers) {
#if defined(__x86_64__)
    return static_cast<std::uintptr_t>(registers.gregs[REG_RSP]);
#else
    return registers.sp;
#endif
}

std::string_view cause_of(const siginfo_t& signal, mcontext_t& registers) {
    constexpr std::uintptr_t nearby = 1U << 16U;
    if (signal.si_signo == SIGFPE && signal.si_code == FPE_INTDIV) {
        return "it divided an integer by zero";
    }
    if (signal.si_signo != SIGSEGV || (signal.si_code != SEGV_MAPERR && signal.si_code != SEGV_ACCERR)) {
        return {};
    }
    const auto address = reinterpret_cast<std::uintptr_t>(signal.si_addr);
    if (undo_wild_call(registers, address)) {
        return address == 0 ? "it called a null pointer" : "it jumped to where there is no code";
    }
    if (address < nearby) {
        return "it used a null pointer";
    }
    return address + nearby - stack_pointer_in(registers) < 2 * nearby ? "it overflowed its stack" : "";
}

void on_last_signal(int number, siginfo_t* signal, void* context) {
    // If the handler itself crashes, the first signal is still the one to end by.
    if (signal_in_hand == 0) {
        signal_in_hand = number;
        write_last_stack(cause_of(*signal, static_cast<ucontext_t*>(context)->uc_mcontext));
    }
    std::ignore = std::signal(signal_in_hand, SIG_DFL);
    std::ignore = std::raise(signal_in_hand);
}
// NOLINTEND(*-non-const-global-variables, performance-no-int-to-ptr)

} // namespace

int stack_request_signal() noexcept {
    // Valgrind takes the last one for itself.
    return SIGRTMAX - 1;
}

void leave_last_stack_in(const std::filesystem::path& file) {
    file.native().copy(stack_file.data(), stack_file.size() - 1);
    stack_owner = ::getpid();
    if (stack_t present{}; ::sigaltstack(nullptr, &present) == 0 && present.ss_flags == SS_DISABLE) {
        const stack_t spare{.ss_sp = spare_stack.data(), .ss_size = spare_stack.size()};
        ::sigaltstack(&spare, nullptr);
    }
    struct sigaction action{};
    action.sa_sigaction = on_last_signal;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
    for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, stack_request_signal()}) {
        if (struct sigaction present{};
            ::sigaction(number, nullptr, &present) == 0 && present.sa_handler == SIG_DFL) {
            ::sigaction(number, &action, nullptr);
        }
    }
    std::ignore = std::atexit([] { write_last_stack({}); });
}

void leave_no_last_stack() noexcept {
    is_stack_taken = true;
}

LastStack read_last_stack(const std::filesystem::path& file) {
    LastStack stack;
    std::ifstream lines(file);
    std::getline(lines, stack.cause);
    for (CodeAddress call; lines >> call.offset && lines.ignore() && std::getline(lines, call.library);) {
        stack.calls.push_back(call);
    }
    return stack;
}

} // namespace tapline::platform
