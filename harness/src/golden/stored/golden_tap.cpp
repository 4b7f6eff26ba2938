#include "golden/stored/golden_tap.hpp"

#include "analysis/levels.hpp"
#include "diagnosis/diagnosis.hpp"
#include "golden/audio_comparison.hpp"
#include "golden/failure_kinds.hpp"
#include "golden/stored/compact.hpp"
#include "golden/stored/summary.hpp"
#include "golden/stored/tap_files.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>

namespace tapline::harness {
namespace {

Likeness compare_and_diagnose(const Clip& golden, const Clip& actual, const Tolerance& tolerance) {
    Likeness likeness = compare_clips(golden, actual, tolerance);
    if (std::optional<Failure>& failure = likeness.failure) {
        failure->diagnosis = diagnose(golden, actual);
        failure->message = in_words(failure->diagnosis) + "; " + failure->message;
    }
    return likeness;
}

Failure unplaced_difference(std::string message) {
    return {.kind = failure_kind::audio.name, .message = std::move(message)};
}

} // namespace

GoldenTap::GoldenTap(const std::filesystem::path& folder, const Manifest& manifest, const std::string& name)
    : trace_(manifest.trace.taps.at(name)),
      store_(manifest.stores.at(name)),
      file_(stored_file(folder, name, store_)),
      file_hash_(manifest.file_hashes.contains(name) ? manifest.file_hashes.at(name) : "") {}

std::optional<Failure> GoldenTap::damage() const {
    if (store_ == Store::audio) {
        return AudioComparison(file_, trace_).finish();
    }
    try {
        if (store_ == Store::hash || hash_of_file(file_) == file_hash_) {
            return std::nullopt;
        }
    } catch (const Error&) {
        return damaged_file(file_, why_unreadable(file_, "cannot be read"));
    }
    return damaged_file(file_, why_unreadable(file_, "does not match its hash in golden.yaml"));
}

Clip GoldenTap::audio() {
    if (store_ == Store::audio) {
        return Clip(file_);
    }
    if (!scratch_) {
        uncertainty_ =
            restore_compact(file_, trace_.format, trace_.frames, scratch_.emplace().path() / "restored.wav");
    }
    return Clip(scratch_->path() / "restored.wav");
}

Tolerance GoldenTap::measure(const Clip& actual, const Tolerance& limits) {
    if (has_audio()) {
        const Clip golden = audio();
        return compare_clips(golden, actual, limits, uncertainty_).measured;
    }
    if (store_ == Store::summary && limits.spectral) {
        return {.spectral = spectra_against(actual).least_ratio()};
    }
    return {};
}

SpectralMeter GoldenTap::spectra_against(const Clip& actual) {
    if (store_ == Store::summary) {
        return compare_with_summary(file_, actual, 0);
    }
    const Clip golden = audio();
    return compare_spectra(golden, actual, 0, uncertainty_);
}

Likeness GoldenTap::judge(const Clip& actual, const Tolerance& tolerance) {
    if (store_ == Store::audio) {
        return compare_and_diagnose(audio(), actual, tolerance);
    }
    return store_ == Store::compact ? judge_by_compact(actual, tolerance)
                                    : judge_by_summary(actual, tolerance);
}

Likeness GoldenTap::judge_by_compact(const Clip& actual, const Tolerance& tolerance) {
    if (const Tolerance measured = tolerance.is_exact() ? Tolerance{} : measure(actual, tolerance);
        tolerance.admits(measured)) {
        return {.measured = measured};
    }
    const ScratchFolder scratch;
    std::optional<Failure> failure =
        compare_and_diagnose(Clip(reference_for(actual, scratch.path() / "golden.wav")), actual, tolerance)
            .failure;
    if (!failure && actual.frames() == trace_.frames) {
        const std::string rounding = uncertainty_ > 0
                                         ? fmt::format("rounds by up to {:.1f} dB", decibels(uncertainty_))
                                         : "keeps no sign of a zero";
        failure = unplaced_difference(fmt::format(
            "the audio differs, but `store: compact` {}, which hides {}", rounding,
            tolerance.is_exact() ? "where; give the tap a tolerance, or `store: audio`"
                                 : "whether it is within the tolerance; loosen that, or use `store: audio`"));
    }
    return {.failure = failure};
}

Likeness GoldenTap::judge_by_summary(const Clip& actual, const Tolerance& tolerance) const {
    if (actual.frames() != trace_.frames) {
        return {};
    }
    const SpectralMeter meter =
        compare_with_summary(file_, actual, tolerance.spectral.value_or(finest_summary_ratio));
    Likeness likeness{.measured = {.spectral = meter.least_ratio()}, .failure = meter.judge("golden")};
    if (!likeness.failure && !tolerance.admits(likeness.measured)) {
        likeness.failure =
            unplaced_difference(tolerance.is_exact() ? "the audio differs, but only in its phase or by too "
                                                       "little for `store: summary` to show where"
                                                     : "the audio differs, and the golden keeps only a "
                                                       "summary, which cannot be held to 'max_error' "
                                                       "or 'snr'");
    }
    return likeness;
}

std::filesystem::path GoldenTap::reference_for(const Clip& actual, const std::filesystem::path& spare) {
    if (store_ == Store::audio) {
        return file_;
    }
    const Clip golden = audio();
    write_without_rounding(golden, uncertainty_, actual.format() == golden.format() ? actual : golden, spare);
    return spare;
}

} // namespace tapline::harness
