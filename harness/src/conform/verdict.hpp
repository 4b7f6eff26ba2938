#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace tapline::harness {

/// From the least to the most worth telling.
enum class Grade : std::uint8_t { skipped, passed, warning, failed };

constexpr std::string_view to_string(Grade grade) {
    switch (grade) {
    case Grade::skipped: return "skipped";
    case Grade::passed: return "passed";
    case Grade::warning: return "warning";
    default: return "failed";
    }
}

struct Verdict {
    Grade grade = Grade::passed;
    std::string message;
    std::optional<std::int64_t> frame;
    /// For programs, such as `declared` and `measured`.
    std::map<std::string, std::optional<double>> figures;
    /// It was skipped although there was something to check, as against a check that does not apply.
    bool is_hindered = false;

    static Verdict hindered(std::string reason) {
        return {.grade = Grade::skipped, .message = std::move(reason), .is_hindered = true};
    }
};

} // namespace tapline::harness
