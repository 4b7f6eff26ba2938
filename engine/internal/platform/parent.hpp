#pragma once

#include <cstddef>
#include <string_view>

/// A child process's side of `Launch::channel`, for `tapline-host` and `tapline-bench`.
namespace tapline::platform {

/// Keeps the channel from the programs that this one starts. Returns false if there is no channel, as when
/// the program was run by hand.
bool adopt_parent_channel() noexcept;
/// Does the same for a channel that must be a socket, in a process that must lead its own group.
bool adopt_parent_socket() noexcept;

/// Writes to a channel that is a file. Returns whether all was written.
bool write_to_parent(std::string_view bytes) noexcept;

/// Waits until all the bytes have gone into the socket. Returns false if the parent has closed it.
bool send_to_parent(std::string_view bytes) noexcept;
/// Waits until `size` bytes have come from the socket. Returns false if the parent has closed it.
bool receive_from_parent(void* memory, std::size_t size) noexcept;
/// Waits until the parent closes the socket, as it does however it ends.
void wait_for_parent_to_hang_up() noexcept;

/// Kills this process and the rest of its group. Call it only once `adopt_parent_socket` has succeeded.
void kill_own_group() noexcept;
/// Has the system kill this process when the thread that started it ends.
void die_with_parent() noexcept;

} // namespace tapline::platform
