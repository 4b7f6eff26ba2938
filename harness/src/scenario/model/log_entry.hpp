#pragma once

#include <tapline/harness/trace.hpp>
#include <tapline/unit/events.hpp>

namespace tapline::harness {

/// Makes an entry of any kind, such as a unit's own. For a described kind, use `LogKind::entry`.
LogEntry log_entry(SampleTime at, std::string_view kind, std::span<const Notice::Detail> details);

} // namespace tapline::harness
