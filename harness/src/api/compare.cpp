#include "analysis/clip.hpp"
#include "api/signals.hpp"
#include "diagnosis/diagnosis.hpp"
#include "golden/difference_meter.hpp"
#include "golden/failure_kinds.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/harness/compare.hpp>
#include <tapline/io/scratch_folder.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ostream>

namespace tapline::harness {
namespace {

Tolerance tolerance_of(const CompareOptions& options) {
    Tolerance tolerance;
    const Field max_error{.name = "max_error", .kind = FieldKind::level, .range = {.minimum = 0}};
    if (const double level = std::get<double>(checked_value(max_error, options.max_error.value_or(0.0)));
        level > 0) {
        tolerance.max_error = level;
    }
    if (options.snr_db) {
        checked_value({.name = "snr_db", .range = {.minimum = 0, .open = true}}, *options.snr_db);
        tolerance.snr = std::get<double>(checked_value({.name = "snr_db", .kind = FieldKind::level},
                                                       fmt::format("{}dB", *options.snr_db)));
    }
    return tolerance;
}

bool holds_only_finite(const Signal& signal) {
    return std::ranges::all_of(signal.channels, [](const std::vector<float>& samples) {
        return std::ranges::all_of(samples, [](float sample) { return std::isfinite(sample); });
    });
}

std::optional<Failure> first_fault(const Signal& expected, const Signal& actual,
                                   const CompareOptions& options) {
    const Tolerance tolerance = tolerance_of(options);
    const AudioBuffer wanted = buffer_of(expected);
    const AudioBuffer found = buffer_of(actual);
    const Format format{actual.rate, found.channels()};
    if (const Format other{expected.rate, wanted.channels()};
        format != other || found.frames() != wanted.frames()) {
        return Failure{.kind = format != other ? failure_kind::format.name : failure_kind::length.name,
                       .message = fmt::format("the audio is {} at {}, and the {} {} at {}",
                                              counted(found.frames(), "frame"), to_string(format),
                                              options.reference, expected.frames(), to_string(other))};
    }
    if (found.frames() == 0) {
        return Failure{.kind = failure_kind::length.name, .message = "the audio has no frames"};
    }
    if (!holds_only_finite(actual)) {
        return Failure{.kind = failure_kind::non_finite.name,
                       .message = "the audio holds a NaN or an infinity"};
    }
    DifferenceMeter meter(format, tolerance, options.reference);
    meter.add(wanted.view(), found.view());
    std::optional<Failure> failure = meter.judge();
    if (failure) {
        failure->diagnosis = diagnose(expected, actual).causes;
        failure->message = in_words(failure->diagnosis) + "; " + failure->message;
    }
    return failure;
}

} // namespace

Result compare(const Signal& expected, const Signal& actual, const CompareOptions& options) {
    Result result{.scenario = {.name = "against the " + options.reference}};
    if (std::optional<Failure> failure = first_fault(expected, actual, options)) {
        result.status = Status::failed;
        result.failures.push_back(std::move(*failure));
    }
    return result;
}

Diagnosis diagnose(const Signal& expected, const Signal& actual) {
    const ScratchFolder scratch;
    expected.write(scratch.path() / "expected.wav");
    actual.write(scratch.path() / "actual.wav");
    return {diagnose(scratch.path() / "expected.wav", scratch.path() / "actual.wav").causes, {}};
}

Diagnosis diagnose(const std::filesystem::path& expected, const std::filesystem::path& actual) {
    const Clip wanted(expected);
    const Clip found(actual);
    Diagnosis diagnosis{diagnose(wanted, found), {wanted.warning(), found.warning()}};
    std::erase(diagnosis.warnings, "");
    return diagnosis;
}

std::ostream& operator<<(std::ostream& out, const Diagnosis& diagnosis) {
    return out << (diagnosis.causes.empty() ? "the audio is the same" : in_words(diagnosis.causes));
}

} // namespace tapline::harness
