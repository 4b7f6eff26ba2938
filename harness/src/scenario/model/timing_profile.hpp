#pragma once

#include "text/shape.hpp"

#include <tapline/sim/simulator.hpp>

#include <filesystem>
#include <ostream>

/// A profile file keeps the format and the callback times of a probed device, for the simulator to replay.
namespace tapline::harness {

const Shape& profile_file_shape();

/// Whether the name ends in `.profile`.
bool is_profile_file(const std::filesystem::path& name);

/// The set-up of a built-in profile or of a profile file. Throws `Error` if there is no sound one.
SimulatorSetup load_profile(const std::string& name_or_path);

void write_profile(const ProbeResult& result, std::ostream& out);

/// Guards against overwriting another kind of file. Throws `std::runtime_error` unless the name is empty,
/// or is that of a profile file that is sound or does not exist yet.
void require_profile_or_nothing(const std::filesystem::path& name);

} // namespace tapline::harness
