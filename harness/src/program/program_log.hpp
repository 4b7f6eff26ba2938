#pragma once

#include "program/run_program.hpp"

#include <tapline/harness/trace.hpp>

namespace tapline::harness {

LogEntry log_entry_of(const programs::CardEvent& event);

/// What the program did to the device, what happened to the device, and how the program ended.
std::vector<LogEntry> log_of(const programs::ProgramRun& run);

} // namespace tapline::harness
