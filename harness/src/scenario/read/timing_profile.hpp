#pragma once

#include "text/map_reader.hpp"

#include <tapline/sim/simulator.hpp>

#include <ostream>

namespace tapline::harness {

/// The key `format`.
std::optional<SampleFormat> read_sample_format(MapReader& map, bool required);

/// A named profile, or one that a probe saved, whose name ends in `.profile`. Throws `Error`.
SimulatorSetup load_profile(const std::string& name_or_path);
bool is_profile_file(const std::filesystem::path& name);

void write_profile(const ProbeResult& result, std::ostream& out);
/// Throws `std::runtime_error` unless the name is empty or a profile's, so that nothing else is overwritten.
void require_profile_or_nothing(const std::filesystem::path& name);

} // namespace tapline::harness
