#pragma once

namespace tapline::harness {

/// Whether the helper programs stand in front of the C library. In a build with a sanitizer, that does.
#ifdef TAPLINE_SANITIZED
inline constexpr bool can_watch_calls = false;
#else
inline constexpr bool can_watch_calls = true;
#endif

} // namespace tapline::harness
