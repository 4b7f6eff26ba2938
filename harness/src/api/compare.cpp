#include "analysis/clip.hpp"
#include "api/difference.hpp"
#include "api/signals.hpp"
#include "diagnosis/diagnosis.hpp"
#include "golden/difference_meter.hpp"
#include "golden/failure_kinds.hpp"
#include "golden/likeness.hpp"
#include "platform/float_environment.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/harness/compare.hpp>
#include <tapline/io/scratch_folder.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ostream>

namespace tapline::harness {
namespace {

bool holds_only_finite(const Signal& signal) {
    return std::ranges::all_of(signal.channels, [](const std::vector<float>& samples) {
        return std::ranges::all_of(samples, [](float sample) { return std::isfinite(sample); });
    });
}

std::optional<double> ratio_from(const std::string& name, std::optional<double> db) {
    if (!db) {
        return std::nullopt;
    }
    checked_value({.name = name, .range = {.minimum = 0, .open = true}}, *db);
    return std::get<double>(
        checked_value({.name = name, .kind = FieldKind::level}, fmt::format("{}dB", *db)));
}

Limits limits_of(const CompareOptions& options) {
    const Field max_error{.name = "max_error", .kind = FieldKind::level};
    Limits limits{.max_error = std::get<double>(checked_value(max_error, options.max_error.value_or(0.0)))};
    if (const auto flaw = Tolerance{.max_error = limits.max_error}.flaw_in_max_error()) {
        throw Error(ErrorCode::invalid_value, *flaw);
    }
    limits.snr = ratio_from("snr_db", options.snr_db);
    limits.spectral = ratio_from("spectral_db", options.spectral_db);
    return limits;
}

Tolerance tolerance_of(const Limits& limits) {
    return {.max_error = limits.max_error > 0 ? std::optional{limits.max_error} : std::nullopt,
            .snr = limits.snr,
            .spectral = limits.spectral};
}

/// Why the samples of two signals cannot be compared, if they cannot.
std::optional<Failure> mismatch_between(const Signal& expected, const Signal& actual,
                                        const std::string& reference) {
    const AudioBuffer wanted = buffer_of(expected);
    const AudioBuffer found = buffer_of(actual);
    const Format format{actual.rate, found.channels()};
    if (const Format other{expected.rate, wanted.channels()};
        format != other || found.frames() != wanted.frames()) {
        return Failure{.kind = format != other ? failure_kind::format.name : failure_kind::length.name,
                       .message = fmt::format("the audio is {} at {}, and the {} {} at {}",
                                              counted(found.frames(), "frame"), to_string(format), reference,
                                              expected.frames(), to_string(other))};
    }
    if (found.frames() == 0) {
        return Failure{.kind = failure_kind::length.name, .message = "the audio has no frames"};
    }
    if (!holds_only_finite(actual)) {
        return Failure{.kind = failure_kind::non_finite.name,
                       .message = "the audio holds a NaN or an infinity"};
    }
    if (!holds_only_finite(expected)) {
        return Failure{.kind = failure_kind::non_finite.name,
                       .message = fmt::format("the {} holds a NaN or an infinity", reference)};
    }
    return std::nullopt;
}

Likeness likeness_of(const Signal& expected, const Signal& actual, const Tolerance& tolerance,
                     const std::string& reference) {
    const FloatEnvironment arithmetic;
    Likeness likeness{.failure = mismatch_between(expected, actual, reference)};
    if (likeness.failure) {
        return likeness;
    }
    if (tolerance.spectral) {
        const ScratchFolder scratch;
        expected.write(scratch.path() / "expected.wav");
        actual.write(scratch.path() / "actual.wav");
        likeness = compare_clips(Clip(scratch.path() / "expected.wav"), Clip(scratch.path() / "actual.wav"),
                                 tolerance, 0, reference);
    } else {
        DifferenceMeter meter({actual.rate, actual.channels.size()}, tolerance, reference);
        meter.add(buffer_of(expected).view(), buffer_of(actual).view());
        likeness = {.measured = meter.measured(), .failure = meter.judge()};
    }
    if (std::optional<Failure>& failure = likeness.failure) {
        failure->diagnosis = diagnose(expected, actual).causes;
        failure->message = in_words(failure->diagnosis) + "; " + failure->message;
    }
    return likeness;
}

} // namespace

std::optional<Failure> difference_between(const Signal& expected, const Signal& actual, const Limits& limits,
                                          const std::string& reference) {
    return likeness_of(expected, actual, tolerance_of(limits), reference).failure;
}

Result compare(const Signal& expected, const Signal& actual, const CompareOptions& options) {
    Result result{.scenario = {.name = "against the " + options.reference}};
    const Tolerance tolerance = tolerance_of(limits_of(options));
    if (Likeness likeness = likeness_of(expected, actual, tolerance, options.reference); likeness.failure) {
        result.status = Status::failed;
        result.failures.push_back(std::move(*likeness.failure));
    } else {
        result.margins = margins_of("", tolerance, likeness.measured);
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
    const FloatEnvironment arithmetic;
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
