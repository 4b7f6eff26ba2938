#pragma once

#include "platform/file.hpp"

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

/// A parent's side of the sockets and pipes to a child process. Only `wait_for_child` blocks, so the parent
/// can give up on a child that hangs. `platform/parent.hpp` has the child's side.
namespace tapline::platform {

struct ChannelEnds {
    File ours;
    /// Name this end in a `Launch`, and close it once the child has started.
    File theirs;
};

/// Opens a stream of bytes in both directions. Returns none if too many files are open.
std::optional<ChannelEnds> open_socket_pair() noexcept;
/// Opens a pipe for the child's output. Returns none if too many files are open.
std::optional<ChannelEnds> open_output_pipe() noexcept;

// Each of these three moves what it can at once, and returns how many bytes that was, which may be 0.
// It returns none if the child has closed its end.

std::optional<std::size_t> try_send(const File& socket, std::string_view bytes) noexcept;
std::optional<std::size_t> try_receive(const File& socket, std::span<char> bytes) noexcept;
std::optional<std::size_t> try_read(const File& pipe, std::span<char> bytes) noexcept;

enum class Transfer : std::uint8_t { send, receive };

/// What ended a wait. After a signal, all three are false.
struct Readiness {
    bool socket = false;
    bool pipe = false;
    bool timed_out = false;
};

/// Waits until the socket is ready for the transfer, the pipe has output, or the child closes either.
Readiness wait_for_child(const File& socket, Transfer transfer, const File& pipe,
                         std::chrono::milliseconds limit) noexcept;

} // namespace tapline::platform
