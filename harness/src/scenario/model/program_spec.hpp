#pragma once

#include "text/diagnostics.hpp"

#include <tapline/core/time.hpp>

#include <algorithm>
#include <map>
#include <vector>

namespace tapline::harness {

/// A scenario's `program` section.
struct ProgramSpec {
    enum class Exit : std::uint8_t {
        /// It must exit with `status`.
        status,
        /// It may exit with any status, or run until its time is up.
        any,
        /// It must run until its time is up.
        never
    };

    /// In `argv`, this stands for the file that becomes the tap `program`.
    static constexpr std::string_view out_mark = "{out}";
    /// The virtual time that a program has unless `duration` is set.
    static constexpr std::int64_t usual_seconds = 120;

    std::vector<std::string> argv;
    std::map<std::string, std::string> variables;
    /// As written, or empty for the scenario's own.
    std::string folder;
    Exit exit = Exit::status;
    int status = 0;
    /// The arguments that name audio files which it reads, as paths from the scenario.
    std::vector<std::string> files;
    /// Where `argv` is written.
    Place place;

    bool writes_out() const {
        return std::ranges::any_of(
            argv, [](const std::string& word) { return word.find(out_mark) != std::string::npos; });
    }
};

} // namespace tapline::harness
