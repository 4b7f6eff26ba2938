#pragma once

#include "conform/trials.hpp"

namespace tapline::harness {

/// The trial as a scenario file whose one expectation is the check. `description` gives the subject's buses,
/// and `isolated` asks for a child process, which foreign code gets anyway.
std::string write_trial(const Trial& trial, const std::string& check, const Subject& subject,
                        const UnitDescription& description, bool isolated);

} // namespace tapline::harness
