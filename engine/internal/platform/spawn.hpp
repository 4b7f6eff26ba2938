#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace tapline {

struct Spawning {
    /// A program without a slash is looked for on the `PATH`.
    std::vector<std::string> argv;
    std::filesystem::path folder;
    /// `NAME=value`, in place of this process's own.
    std::string variable;
    /// Each descriptor of ours, and the number that it takes there. Beside these it gets our standard output
    /// and error, and no input.
    std::vector<std::pair<int, int>> descriptors;
    bool own_group = false;
};

/// A program that comes with Tapline: the one beside this program, else its bare name.
std::string companion_program(const std::string& name);

/// Throws `load_failed`, ending its message with `fix`.
pid_t spawn(const Spawning& spawning, std::string_view fix);

/// Waits for the process. Returns its status, or -1 if that is lost.
int wait_for(pid_t process) noexcept;

/// "crashed with SIGSEGV (Segmentation fault)", "exited with status 3"
std::string describe_ending(int status);

} // namespace tapline
