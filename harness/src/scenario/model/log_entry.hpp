#pragma once

#include <tapline/unit/events.hpp>

namespace tapline::harness {

/// Something that happened at one of the engine's frames.
struct LogEntry {
    SampleTime at;
    std::string kind;
    /// Each value is spelt as in JSON.
    std::vector<std::pair<std::string, std::string>> details;

    static LogEntry of(SampleTime at, std::string_view kind, std::span<const Notice::Detail> details);
    static LogEntry of(SampleTime at, std::string_view kind, std::initializer_list<Notice::Detail> details) {
        return of(at, kind, std::span{details});
    }

    /// A YAML map on one line; with its keys quoted, also JSON.
    std::string text(bool quote_keys) const;

    friend bool operator==(const LogEntry&, const LogEntry&) = default;
};

} // namespace tapline::harness
