#include "clock/threads/traced_thread.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>
#include <sstream>
#include <utility>

namespace tapline::programs {
namespace {

std::string_view read_start(const platform::File& file, std::span<char> text) {
    const ssize_t size = ::pread(file.descriptor(), text.data(), text.size(), 0);
    return {text.data(), size < 0 ? 0 : static_cast<std::size_t>(size)};
}

long event_message(int thread) {
    unsigned long message = 0;
    ::ptrace(PTRACE_GETEVENTMSG, thread, nullptr, &message);
    return static_cast<long>(message);
}

Stop stop_in_call(int thread) {
    __ptrace_syscall_info info{};
    ::ptrace(PTRACE_GET_SYSCALL_INFO, thread, sizeof info, &info);
    Stop stop{.stack = info.stack_pointer, .is_native = info.arch == 0 || is_native_architecture(info.arch)};
    if (info.op == PTRACE_SYSCALL_INFO_ENTRY) {
        stop.kind = Stop::Kind::call_entry;
        stop.value = static_cast<long>(info.entry.nr);
        std::ranges::copy(info.entry.args, stop.arguments.begin());
    } else if (info.op == PTRACE_SYSCALL_INFO_EXIT) {
        stop.kind = Stop::Kind::call_exit;
        stop.value = info.exit.rval;
    }
    return stop;
}

} // namespace

TracedThread::TracedThread(int thread) : id(thread) {
    std::ifstream status(fmt::format("/proc/{}/status", id));
    for (std::string word; status >> word && word != "Tgid:";) {
    }
    status >> process;
    std::error_code error;
    const std::filesystem::path folder = fmt::format("/proc/{}/task/{}", process, id);
    status_ = platform::File::open(folder / "stat", platform::File::Access::read, error);
    current_call_ = platform::File::open(folder / "syscall", platform::File::Access::read, error);
    if (!status_ || !current_call_) {
        throw Error(ErrorCode::load_failed,
                    fmt::format("cannot follow the program's threads in /proc: {}; see that /proc is mounted "
                                "and that `ulimit -n` allows two files for each thread",
                                error.message()));
    }
}

void TracedThread::resume() {
    ::ptrace(PTRACE_SYSCALL, id, nullptr, static_cast<long>(std::exchange(signal_to_pass, 0)));
}

void TracedThread::step() const {
    ::ptrace(PTRACE_SINGLESTEP, id, nullptr, nullptr);
}

void TracedThread::interrupt() const {
    ::ptrace(PTRACE_INTERRUPT, id, nullptr, nullptr);
}

Stop TracedThread::take_report() {
    using enum Stop::Kind;
    const int status = *std::exchange(report, std::nullopt);
    const int number = WSTOPSIG(status);
    switch (status >> 16) {
    case PTRACE_EVENT_CLONE:
    case PTRACE_EVENT_FORK: return {clone, event_message(id)};
    case PTRACE_EVENT_VFORK: return {vfork, event_message(id)};
    case PTRACE_EVENT_EXEC: {
        Stop stop = stop_in_call(id);
        stop.kind = exec;
        return stop;
    }
    case PTRACE_EVENT_STOP: return {number == SIGTRAP ? trap : group_stop, number};
    default: return number == (SIGTRAP | 0x80) ? stop_in_call(id) : Stop{signal, number};
    }
}

char TracedThread::scheduler_state() const {
    // The state follows the name, which is in brackets and has up to 15 bytes of any kind.
    std::array<char, 48> text{};
    const std::string_view start = read_start(status_, text);
    const std::size_t bracket = start.rfind(')');
    return bracket != std::string_view::npos && bracket + 2 < start.size() ? start[bracket + 2] : 'X';
}

bool TracedThread::sleeps() const {
    // A thread marks itself as sleeping before it looks whether it must. The other file says "running" until
    // the thread has really left the processor.
    std::array<char, 8> text{};
    return scheduler_state() == 'S' && !read_start(current_call_, text).starts_with("running") &&
           scheduler_state() == 'S';
}

bool TracedThread::is_stopped() const {
    unsigned long message = 0;
    return ::ptrace(PTRACE_GETEVENTMSG, id, nullptr, &message) == 0;
}

bool TracedThread::is_zombie() const {
    return scheduler_state() == 'Z';
}

std::string TracedThread::name() const {
    std::string name;
    std::getline(std::ifstream(fmt::format("/proc/{}/task/{}/comm", process, id)), name);
    return name;
}

CodeAddress TracedThread::location() const {
    const Address instruction = Registers(id).instruction();
    std::ifstream maps(fmt::format("/proc/{}/maps", id));
    std::string library;
    Address base = 0;
    for (std::string line; std::getline(maps, line);) {
        Address start = 0;
        Address end = 0;
        char dash = 0;
        std::istringstream(line) >> std::hex >> start >> dash >> end;
        if (const std::string path = line.substr(std::min(line.find('/'), line.size())); path != library) {
            library = path;
            base = start;
        }
        if (start <= instruction && instruction < end && !library.empty()) {
            // A program that is not position-independent has its true addresses in its file.
            constexpr Address type_in_header = 16;
            constexpr std::uint16_t fixed_program = 2;
            try {
                base =
                    ProgramMemory(id).read<std::uint16_t>(base + type_in_header) == fixed_program ? 0 : base;
            } catch (const BadAddress&) {
                return {};
            }
            return {library, instruction - base};
        }
    }
    return {};
}

} // namespace tapline::programs
