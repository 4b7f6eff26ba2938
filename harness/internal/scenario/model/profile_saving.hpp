#pragma once

#include <tapline/device/probe.hpp>

#include <filesystem>
#include <ostream>

namespace tapline::harness {

/// Writes the format and the callback times of a probed device as a profile file.
void write_profile(const ProbeResult& result, std::ostream& out);

/// Guards against overwriting another kind of file. Throws `std::runtime_error` unless the name is empty,
/// or is that of a profile file that is sound or does not exist yet.
void require_profile_or_nothing(const std::filesystem::path& name);

} // namespace tapline::harness
