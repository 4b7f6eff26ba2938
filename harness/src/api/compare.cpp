#include "analysis/clip.hpp"
#include "api/difference.hpp"
#include "api/signals.hpp"
#include "diagnosis/diagnosis.hpp"
#include "golden/difference_meter.hpp"
#include "golden/failure_kinds.hpp"
#include "platform/float_environment.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/harness/compare.hpp>
#include <tapline/io/scratch_folder.hpp>

#include <fmt/core.h>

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

Limits limits_of(const CompareOptions& options) {
    const Field max_error{.name = "max_error", .kind = FieldKind::level};
    Limits limits{.max_error = std::get<double>(checked_value(max_error, options.max_error.value_or(0.0)))};
    if (const auto flaw = Tolerance{.max_error = limits.max_error}.flaw_in_max_error()) {
        throw Error(ErrorCode::invalid_value, *flaw);
    }
    if (options.snr_db) {
        checked_value({.name = "snr_db", .range = {.minimum = 0, .open = true}}, *options.snr_db);
        limits.snr = std::get<double>(checked_value({.name = "snr_db", .kind = FieldKind::level},
                                                    fmt::format("{}dB", *options.snr_db)));
    }
    return limits;
}

} // namespace

std::optional<Failure> difference_between(const Signal& expected, const Signal& actual, const Limits& limits,
                                          const std::string& reference) {
    const FloatEnvironment arithmetic;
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
    DifferenceMeter meter(format,
                          {.max_error = limits.max_error > 0 ? std::optional{limits.max_error} : std::nullopt,
                           .snr = limits.snr},
                          reference);
    meter.add(wanted.view(), found.view());
    std::optional<Failure> failure = meter.judge();
    if (failure) {
        failure->diagnosis = diagnose(expected, actual).causes;
        failure->message = in_words(failure->diagnosis) + "; " + failure->message;
    }
    return failure;
}

Result compare(const Signal& expected, const Signal& actual, const CompareOptions& options) {
    Result result{.scenario = {.name = "against the " + options.reference}};
    if (std::optional<Failure> failure =
            difference_between(expected, actual, limits_of(options), options.reference)) {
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
