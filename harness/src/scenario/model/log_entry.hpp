#pragma once

#include <tapline/unit/events.hpp>

namespace tapline::harness {

/// Something that happened at one of the engine's frames. `log_kinds.hpp` describes Tapline's own kinds.
struct LogEntry {
    SampleTime at;
    std::string kind;
    /// Names and values, in order. Each value is spelt as in JSON, so text has its quotes.
    std::vector<std::pair<std::string, std::string>> details;

    /// Makes an entry of any kind, such as a unit's own. For a described kind, use `LogKind::entry`.
    static LogEntry of(SampleTime at, std::string_view kind, std::span<const Notice::Detail> details);
    static LogEntry of(SampleTime at, std::string_view kind, std::initializer_list<Notice::Detail> details) {
        return of(at, kind, std::span{details});
    }

    /// The entry as a YAML map on one line. With `quote_keys`, that is valid JSON too.
    std::string text(bool quote_keys) const;

    friend bool operator==(const LogEntry&, const LogEntry&) = default;
};

} // namespace tapline::harness
