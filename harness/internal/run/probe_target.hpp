#pragma once

#include <tapline/device/probe.hpp>
#include <tapline/harness/result.hpp>

#include <functional>

namespace tapline::harness {

/// A device that `tapline devices` can measure.
struct ProbeTarget {
    bool is_real = false;
    /// Opens the device, and runs it for that long. Throws `Error`.
    std::function<ProbeResult(Duration)> measure;
};

/// The device that `spec` names: as `--device` does, or as the path of a scenario whose device it is. There
/// is none if that scenario has errors. Throws `std::runtime_error` for an unknown device and for manual
/// mode. `show` gets the scenario's errors and warnings.
std::optional<ProbeTarget> find_probe_target(const std::string& spec, const std::string& input,
                                             const std::function<void(const std::vector<Diagnostic>&)>& show);

} // namespace tapline::harness
