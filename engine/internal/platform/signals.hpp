#pragma once

#include <chrono>

namespace tapline::platform {

/// Makes Ctrl-C, SIGTERM and SIGHUP set `interruption`. The process then has ten seconds to end by itself,
/// and a second signal ends it at once. Under `nohup`, SIGHUP stays ignored.
void catch_interruptions() noexcept;
/// Ends the process as the signal in `interruption` would have, so that a shell's loop stops too. Call it
/// only after such a signal.
void end_by_interruption() noexcept;

/// Has the system end this process after `limit`, unless the limit is set anew or lifted before then. The
/// parent can tell by `Ending::ran_out_of_time`.
void set_time_limit(std::chrono::microseconds limit) noexcept;
void lift_time_limit() noexcept;

/// Makes a write to a closed socket or pipe fail, where it would end the process. This holds for the calling
/// thread and for the threads that it starts.
void survive_broken_pipes_on_this_thread() noexcept;

} // namespace tapline::platform
