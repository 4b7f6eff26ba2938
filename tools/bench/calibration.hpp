#pragma once

namespace tapline {

/// Does a fixed piece of work, of some tens of microseconds, that loads a processor as audio code does.
/// Histories divide their times by its time, so changing it would put a false step into every history.
void run_calibration_workload();

} // namespace tapline
