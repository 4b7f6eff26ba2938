#pragma once

#include "platform/file_descriptor.hpp"

#include <linux/perf_event.h>
#include <sys/syscall.h>

#include <cstdint>
#include <optional>

namespace tapline::harness {

/// Counts one of the kernel's performance events in this thread's own code, from its making on.
class EventCounter {
public:
    explicit EventCounter(std::uint32_t type = PERF_TYPE_HARDWARE,
                          std::uint64_t event = PERF_COUNT_HW_INSTRUCTIONS) {
        perf_event_attr wanted{.type = type, .size = sizeof(perf_event_attr), .config = event};
        // Pinned, it counts all the time or gives nothing.
        wanted.pinned = wanted.exclude_kernel = wanted.exclude_hv = 1;
        counter_.reset(
            static_cast<int>(::syscall(SYS_perf_event_open, &wanted, 0, -1, -1, PERF_FLAG_FD_CLOEXEC)));
    }

    /// Nothing if the kernel or a virtual machine does not allow it.
    std::optional<std::uint64_t> count() const {
        std::uint64_t events = 0;
        const bool was_read = ::read(counter_.get(), &events, sizeof events) == sizeof events;
        return was_read && events > 0 ? std::optional{events} : std::nullopt;
    }

private:
    FileDescriptor counter_;
};

} // namespace tapline::harness
