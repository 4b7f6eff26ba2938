#pragma once

#include "platform/file.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tapline::platform {

/// How to start a program. It gets no input, default signal handling, and no files but those named here.
struct Launch {
    /// The program and its arguments. A program without a slash is looked for on the `PATH`.
    std::vector<std::string> argv;
    /// Its working folder, or empty for this process's.
    std::filesystem::path folder;
    /// Each `NAME=value` to set in its environment, which is otherwise this process's.
    std::vector<std::string> variables;
    /// Its standard output and error, or null to share this process's.
    const File* output = nullptr;
    const File* errors = nullptr;
    /// A file or a socket that it reaches through `platform/parent.hpp`, or null.
    const File* channel = nullptr;
    /// Whether it leads a process group, so that killing it also kills whatever it has started.
    bool own_group = false;
    /// Whether to switch off the randomisation of its addresses, where the system allows that.
    bool fixed_addresses = false;
};

/// Returns the arguments with `text` wherever `mark`, such as "{out}", stands in one of them.
std::vector<std::string> fill_in(std::vector<std::string> argv, std::string_view mark, std::string_view text);

/// A launch's arguments and environment as `exec` takes them: pointers, with a null after the last.
struct ProgramArguments {
    explicit ProgramArguments(const Launch& launch);
    ProgramArguments(const ProgramArguments&) = delete;
    ProgramArguments& operator=(const ProgramArguments&) = delete;

    std::vector<std::string> words;
    std::vector<std::string> variables;
    std::vector<char*> argv;
    std::vector<char*> environment;
};

/// How a process ended. The default value stands for an ending that the system did not report.
class Ending {
public:
    Ending() = default;
    /// From a status as `waitpid` gives it.
    explicit Ending(int status) noexcept : status_(status) {}

    /// Returns the status that it exited with, or none if it did not exit by itself.
    std::optional<int> exit_status() const noexcept;
    bool succeeded() const noexcept { return exit_status() == 0; }
    /// Whether it passed the limit that it had given to `set_time_limit`.
    bool ran_out_of_time() const noexcept;
    /// Returns words such as "exited with status 3" or "crashed with SIGSEGV (Segmentation fault)".
    std::string description() const;

private:
    friend class Process;

    int status_ = -1;
};

/// A child process. The destructor kills it, unless `wait` or `kill` has collected its ending.
class Process {
public:
    /// Starts the program. Throws `load_failed`, with a message that ends in `remedy`.
    Process(const Launch& launch, std::string_view remedy);
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;
    ~Process() { kill(); }

    /// Looks without waiting, and leaves the ending to be collected.
    bool has_ended() const noexcept;
    /// Waits until it ends or this program is interrupted, and leaves the ending to be collected.
    void wait_unless_interrupted() const noexcept;

    /// Sends a signal to its main thread.
    void signal(int number) const noexcept;

    /// Waits until it ends, and collects the ending.
    Ending wait() noexcept;
    /// Kills what is left of it and of its own group, and collects the ending.
    Ending kill() noexcept;

private:
    /// It is 0 once the ending is collected, since the system may then give the id to another process.
    int id_ = 0;
};

/// Returns the path of a program that comes with Tapline if it lies beside this one, and else its bare name.
std::string companion_program(const std::string& name);

int process_id() noexcept;

} // namespace tapline::platform
