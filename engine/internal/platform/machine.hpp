#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

/// The machine, and what it allows this process.
namespace tapline::platform {

/// Returns the system's name for the instruction set, such as "x86_64" or "aarch64".
std::string architecture();
/// Returns the processor's model, or the architecture where the system does not say.
std::string cpu_model();
/// Returns how many processors this process may run on, which is at least 1.
std::size_t available_cores() noexcept;

/// Raises this process's limit on open files as far as it is allowed to.
void allow_many_open_files() noexcept;

enum class StandardStream : std::uint8_t { output, errors };

bool is_terminal(StandardStream stream) noexcept;

} // namespace tapline::platform
