#pragma once

namespace tapline {

/// A fixed piece of work, of some tens of microseconds, that loads a processor as audio code does.
/// Histories divide by its time, so a change to it would be a step in every one of them.
void run_calibration_workload();

} // namespace tapline
