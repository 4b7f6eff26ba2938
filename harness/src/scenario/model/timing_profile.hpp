#pragma once

#include "text/shape.hpp"

#include <tapline/sim/simulator.hpp>

#include <filesystem>

/// A profile file keeps the format and the callback times of a probed device, for the simulator to replay.
namespace tapline::harness {

const Shape& profile_file_shape();

/// Whether the name ends in `.profile`.
bool is_profile_file(const std::filesystem::path& name);

/// The set-up of a built-in profile or of a profile file. Throws `Error` if there is no sound one.
SimulatorSetup load_profile(const std::string& name_or_path);

} // namespace tapline::harness
