#pragma once

#include "platform/file.hpp"

#include <chrono>
#include <cstdint>
#include <optional>

/// What this thread and this process have used of the machine.
namespace tapline::platform {

/// Returns how long the calling thread has run on a processor. It costs a system call.
std::chrono::nanoseconds thread_processor_time() noexcept;
/// Returns how often the calling thread has given up the processor to wait for something.
std::int64_t thread_wait_count() noexcept;
/// Returns the most memory that this program has held at once, or 0 if the system does not say.
std::uint64_t peak_memory_bytes();

/// Counts one kind of event on the thread that makes it, from then on. The kernel's own work is left out.
class EventCounter {
public:
    enum class Event : std::uint8_t { instructions, page_faults };

    explicit EventCounter(Event event) noexcept;

    /// Returns none if nothing was counted, as where the kernel or a virtual machine does not allow it.
    std::optional<std::uint64_t> count() const noexcept;

private:
    File counter_;
};

} // namespace tapline::platform
