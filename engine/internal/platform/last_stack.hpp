#pragma once

#include <tapline/core/code_address.hpp>

#include <filesystem>
#include <vector>

/// A child process leaves its call stack in a file when it crashes, exits or is stopped for hanging, and its
/// parent reads that.
namespace tapline::platform {

struct LastStack {
    /// What the signal says of the fault, such as "it used a null pointer", or empty.
    std::string cause;
    /// The calls that were made by libraries, from the innermost.
    std::vector<CodeAddress> calls;
};

/// Has this process write the file at its end. Call it once, on the main thread. A signal that a sanitizer
/// handles is left to that.
void leave_last_stack_in(const std::filesystem::path& file);
/// Calls that off, before an orderly exit.
void leave_no_last_stack() noexcept;

/// The result is empty if there is no such file.
LastStack read_last_stack(const std::filesystem::path& file);

/// The signal on which such a process writes the file and ends.
int stack_request_signal() noexcept;

} // namespace tapline::platform
