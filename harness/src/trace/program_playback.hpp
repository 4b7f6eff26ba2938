#pragma once

#include "program/program_take.hpp"
#include "scenario/build/prepared_scenario.hpp"

namespace tapline::harness {

/// Hands what a scenario's program has played or written to the tap's callback, buffer by buffer. Throws
/// `file_unreadable` if the program's file is damaged.
void play_back(const PreparedScenario& prepared, const TapPlan& tap, const TapCallback& callback);

} // namespace tapline::harness
