#pragma once

namespace tapline::platform {

/// The descriptor at which a child process finds `Launch::channel`.
inline constexpr int channel_number = 3;

} // namespace tapline::platform
