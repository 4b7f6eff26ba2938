#pragma once

#include <tapline/unit/registry.hpp>

namespace tapline {

/// The units that come with Tapline, which any thread may ask for. The first call builds the registry, and it
/// lasts until the program ends. Copy it to add your own.
const Registry& builtin_units();

/// Makes a built-in unit, as in `make_unit("gain", {{"gain", "-6dB"}})`. Any thread may call it. Throws what
/// `Registry::make` throws.
std::unique_ptr<Unit> make_unit(std::string_view type, const Settings& settings = {});

} // namespace tapline
