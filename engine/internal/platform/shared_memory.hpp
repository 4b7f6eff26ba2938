#pragma once

#include "platform/file.hpp"

namespace tapline::platform {

/// Memory that a process shares with its child. It starts as zeros. One that could not be made converts to
/// false.
class SharedMemory {
public:
    /// Makes the memory, and offers it through a socket to the child.
    static SharedMemory offer(const File& socket, std::size_t bytes) noexcept;
    /// Waits for the parent's offer, which must be of this size. A process that this one forks does not get
    /// it.
    static SharedMemory take_from_parent(std::size_t bytes) noexcept;

    SharedMemory(SharedMemory&& other) noexcept : bytes_(std::exchange(other.bytes_, {})) {}
    SharedMemory& operator=(SharedMemory&&) = delete;
    ~SharedMemory();

    explicit operator bool() const noexcept { return !bytes_.empty(); }
    void* data() const noexcept { return bytes_.data(); }

private:
    SharedMemory() = default;
    SharedMemory(const File& file, std::size_t bytes) noexcept;

    std::span<std::byte> bytes_;
};

} // namespace tapline::platform
