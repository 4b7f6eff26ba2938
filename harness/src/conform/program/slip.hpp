#pragma once

#include <cstdint>
#include <span>

namespace tapline::harness {

/// Compares the fingerprints of what a program wrote in two runs, where they first differ. Returns how many
/// frames the disturbed run has left out there, or minus how many it has written twice. It may put in
/// silence, and what is wholly different counts as 0.
std::int64_t frames_slipped(std::span<const std::uint32_t> healthy, std::span<const std::uint32_t> disturbed);

} // namespace tapline::harness
