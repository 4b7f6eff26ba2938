#pragma once

#include "clock/calls/processor.hpp"

#include <sys/stat.h>

#include <functional>
#include <optional>
#include <string>

namespace tapline::programs {

/// A span of virtual time, or the virtual time since the program was started.
using Time = std::chrono::nanoseconds;

/// Results that never reach a program. They make the kernel start the call again after a signal: the first
/// unless a handler without `SA_RESTART` ran, the second unless any handler ran, and the third in any case.
inline constexpr long restart_if_allowed = -512;
inline constexpr long restart_unless_handled = -514;
inline constexpr long restart_always = -513;

/// What a call shows of a thread that does not sleep. `BusyMeter` judges by it.
enum class Effort : std::uint8_t {
    work,
    /// It asks whether something has happened, or what time it is.
    poll,
    /// It asks how far a running device has come.
    device_poll,
    /// It finds the device in a state of error.
    device_error,
    /// It gives audio to the device, or takes some.
    transfer
};

/// One system call of a traced thread, and how it is to be served. Unless a member is changed, the kernel
/// runs it as it was made, and no other thread runs meanwhile.
struct SystemCall {
    int process = 0;
    int thread = 0;
    long number = 0;
    CallArguments arguments{};
    Address stack = 0;

    /// What the kernel runs.
    long kernel_number = number;
    CallArguments kernel_arguments = arguments;
    /// The result, if the kernel is to run nothing. An error is a negative `errno`.
    std::optional<long> answer;
    /// For a call that is served outside the kernel and may have to wait. It returns the result once there is
    /// one, and is called again whenever something has happened.
    std::function<std::optional<long>()> attempt;
    /// What the thread waits for, such as "a lock", if the call may sleep until another thread acts.
    const char* waits_for = nullptr;
    /// A call that still sleeps at this time ends with `timeout_result`.
    std::optional<Time> deadline;
    long timeout_result = 0;
    bool has_timed_out = false;
    /// Sees the result when the call returns, and gives the one that the program gets.
    std::function<long(long)> finish;

    Effort effort = Effort::work;
    /// It cannot wake another thread, which spares looking at them all.
    bool is_inert = false;

    ProgramMemory memory() const { return ProgramMemory(thread); }
    /// An argument that is an `int` in C.
    int integer(std::size_t index) const { return static_cast<int>(arguments.at(index)); }
    /// The file that the thread has under this number, if any.
    std::optional<struct stat> file(int descriptor) const;
    /// Whether that file has `O_NONBLOCK`.
    bool is_non_blocking(int descriptor) const;
    /// A path that leads this process where `path` leads the thread, starting from the folder with that
    /// descriptor, which may be `AT_FDCWD`.
    std::string path_from_outside(int folder, const std::string& path) const;
    /// Adds a step to `finish`.
    void then(std::function<long(long)> step);
};

/// What a call of `open`, `openat` or `openat2` asks for.
struct Opening {
    /// As the program wrote it, and as `SystemCall::path_from_outside` gives it.
    std::string path;
    std::string path_from_outside;
    int flags = 0;
};

/// Returns none for any other call.
std::optional<Opening> opening_of(const SystemCall& call);

} // namespace tapline::programs
