#pragma once

namespace tapline {

/// The file descriptor at which `tapline-host` finds its end of the socket to its parent.
inline constexpr int host_socket = 3;

/// The whole of `tapline-host`: runs one unit for the stand-in at the other end of `host_socket`, until that
/// destroys it or hangs up. Returns the exit status, which is 2 if no stand-in started this process.
int serve_unit();

} // namespace tapline
