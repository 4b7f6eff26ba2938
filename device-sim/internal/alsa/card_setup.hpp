#pragma once

#include <tapline/sim/simulator.hpp>

namespace tapline::programs {

/// The simulator as a sound card.
struct CardSetup {
    /// Its faults must be of kinds that `can_express`, and their times count from the program's start.
    SimulatorSetup simulator;
    /// Unless these are set, the program chooses.
    bool has_period = false;
    bool has_sample_format = false;
    /// The virtual time after which the program is stopped.
    Duration limit;
    /// Whether to fill `CardReport::written`.
    bool keeps_written = false;
};

/// Whether ALSA has a way to tell a program of such a fault.
constexpr bool can_express(Fault::Kind fault) {
    return fault != Fault::Kind::sample_rate && fault != Fault::Kind::channels;
}

} // namespace tapline::programs
