#pragma once

#include "platform/shared_library.hpp"

/// On Linux a JUCE plugin runs a message thread of its own, which no plugin format tells the host about. The
/// plugin posts a message by writing to a pair of sockets, and the thread polls them. Standing between the
/// library and those calls shows when there is work and when it is done, and can hold the thread back.
///
/// No wait here is longer than five seconds. A queue that makes one last so long is left alone from then on.
namespace tapline::platform {

/// Call it before any of the library's functions. It does nothing to a library without that thread.
void watch_message_queue(const SharedLibrary& library);

/// Whether a watched library has a queue. It neither locks nor waits, unlike the functions below.
bool has_message_queues() noexcept;

/// Returns once every message that was posted has been handled, with any that those posted.
void wait_for_messages() noexcept;

/// Waits likewise. Then no message is handled until each thread that called this has released them.
void hold_messages() noexcept;
void release_messages() noexcept;

} // namespace tapline::platform
