#pragma once

#include <tapline/harness/trace.hpp>

#include <ostream>

namespace tapline::harness {

/// Writes `trace.json`. It lists every buffer, so it is streamed and never built in memory.
void write_trace_json(const Trace& trace, std::ostream& out);

} // namespace tapline::harness
