#pragma once

#include <tapline/unit/registry.hpp>

namespace tapline {

/// The units that come with Tapline. Copy the registry to add your own.
const Registry& builtin_units();

/// Makes a built-in unit: `make_unit("gain", {{"gain", "-6dB"}})`.
std::unique_ptr<Unit> make_unit(std::string_view type, const Settings& settings = {});

} // namespace tapline
