#include "run/jobs/suggestion.hpp"

#include "analysis/levels.hpp"
#include "diagnosis/diagnosis.hpp"
#include "dsp/stable_math.hpp"
#include "golden/failure_kinds.hpp"
#include "golden/stored/golden_tap.hpp"
#include "run/jobs/mutations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace tapline::harness {
namespace {

/// The room that a suggestion leaves for a third build, whose error may be twice as large.
constexpr double suggested_margin_db = 6;
/// An SNR from which on a difference is taken for arithmetic, whatever it looks like.
constexpr double arithmetic_snr_db = 60;

/// A tolerance in whole decibels.
struct Candidate {
    Tolerance tolerance;
    std::string text;
};

/// Returns none if no ratio above 0 dB would leave the margin.
std::optional<double> least_ratio_db(std::optional<double> measured, double most_db) {
    const double db = std::floor(std::min(decibels(measured.value_or(0)), most_db) - suggested_margin_db);
    return db > 0 ? std::optional{db} : std::nullopt;
}

/// `snr` alone would let a click through, and `max_error` alone any change of quiet audio.
std::optional<Candidate> on_samples(const Tolerance& measured) {
    const std::optional<double> snr = least_ratio_db(measured.snr, 200);
    const double error =
        std::ceil(std::max(decibels(measured.max_error.value_or(1)), -200.0) + suggested_margin_db);
    if (!snr || error >= 0) {
        return std::nullopt;
    }
    return Candidate{{.max_error = dsp::level_from_decibels(error), .snr = dsp::level_from_decibels(*snr)},
                     fmt::format("{{max_error: {}dB, snr: {}dB}}", error, *snr)};
}

std::optional<Candidate> on_spectra(const Tolerance& measured, Store store) {
    // The transform's own rounding lies not far beyond 120 dB.
    const double most =
        store == Store::summary ? std::round(decibels(finest_summary_ratio)) + suggested_margin_db : 120;
    const std::optional<double> ratio = least_ratio_db(measured.spectral, most);
    if (!ratio) {
        return std::nullopt;
    }
    return Candidate{{.spectral = dsp::level_from_decibels(*ratio)},
                     fmt::format("{{spectral: {}dB}}", *ratio)};
}

/// Whether the diagnosis names something that another compiler does not do, such as a gain or a click.
bool names_a_change(const std::vector<Cause>& causes) {
    constexpr std::array shapeless{"rounding", "noise", "other"};
    return std::ranges::any_of(
        causes, [&](const Cause& cause) { return std::ranges::count(shapeless, cause.kind) == 0; });
}

Suggestion no_tolerance(const std::string& reason) {
    return {.words = "no tolerance would mean anything, because " + reason};
}

Suggestion suggestion_of(const Candidate& candidate, const std::vector<Survivor>& survivors) {
    Suggestion suggestion{.tolerance = candidate.text,
                          .lets_through = std::vector<std::string>(survivors.size())};
    std::ranges::transform(survivors, suggestion.lets_through.begin(), &Survivor::words);
    suggestion.words =
        fmt::format("`tolerance: {}` passes with a margin of at least {} dB, and would let through {}",
                    candidate.text, suggested_margin_db,
                    survivors.empty() ? "none of the faults of --mutate"
                                      : fmt::to_string(fmt::join(suggestion.lets_through, ", and ")));
    return suggestion;
}

Suggestion suggest_for(GoldenTap& golden, const Clip& actual, const std::vector<Cause>& causes) {
    const Tolerance measured = golden.measure(actual, {.max_error = 0, .snr = 1, .spectral = 1});
    const bool is_arithmetic = decibels(measured.snr.value_or(0)) >= arithmetic_snr_db;
    // Magnitudes that agree much better than the samples do leave the phase as what differs.
    const bool phase_wanders = !is_arithmetic && measured.spectral > 2 * measured.snr.value_or(0);
    if (!is_arithmetic && !phase_wanders && names_a_change(causes)) {
        return no_tolerance("this is a real change: " + in_words(causes));
    }
    std::array candidates{on_samples(measured), on_spectra(measured, golden.store())};
    if (phase_wanders) {
        std::ranges::reverse(candidates);
    }
    std::string reason = "the difference is about as large as the golden itself";
    for (const std::optional<Candidate>& candidate : candidates) {
        if (!candidate) {
            continue;
        }
        const std::vector<Survivor> survivors =
            surviving_mutations(actual, [&](const std::filesystem::path& mutant) {
                return candidate->tolerance.admits(golden.measure(Clip(mutant), candidate->tolerance));
            });
        const auto gross = std::ranges::find_if(survivors, [](const Survivor& survivor) {
            return survivor.kind == MutationKind::gross && !survivor.is_in_one_channel;
        });
        if (gross == survivors.end()) {
            return suggestion_of(*candidate, survivors);
        }
        reason = "one that passes with a margin would also let through " + gross->words;
    }
    return no_tolerance(reason);
}

/// Why no tolerance can apply to a tap that differs, if none can.
std::optional<std::string> obstacle_to_tolerance(const GoldenTap& golden, const TapTrace& recorded,
                                                 const TapTrace& actual) {
    if (recorded.format != actual.format || recorded.frames != actual.frames) {
        return recorded.format != actual.format ? "the audio has another format"
                                                : "the audio has another length";
    }
    if (actual.non_finite) {
        return "the audio holds a NaN or an infinity";
    }
    if (golden.store() == Store::hash) {
        return "the golden keeps only a hash; record it with another `store`, from a build that you trust";
    }
    return golden.damage() ? std::optional{"the golden is damaged"} : std::nullopt;
}

} // namespace

std::vector<Suggestion> suggest_tolerances(const Result& result, const Manifest& golden, const Trace& trace,
                                           ActualAudio& audio) {
    std::vector<Suggestion> suggestions;
    for (const auto& entry : trace.taps) {
        const std::string& name = entry.first;
        const TapTrace& actual = entry.second;
        const auto recorded = golden.trace.taps.find(name);
        if (recorded == golden.trace.taps.end() ||
            (recorded->second.hash == actual.hash && recorded->second.format == actual.format)) {
            continue;
        }
        GoldenTap tap(result.scenario.golden, golden, name);
        const auto failure = std::ranges::find_if(result.failures, [&](const Failure& found) {
            return found.tap == name && failure_kind::audio.matches(found);
        });
        const std::optional<std::string> obstacle = obstacle_to_tolerance(tap, recorded->second, actual);
        suggestions.push_back(
            obstacle ? no_tolerance(*obstacle)
                     : suggest_for(tap, Clip(audio.file(name)),
                                   (failure == result.failures.end() ? Failure{} : *failure).diagnosis));
        suggestions.back().tap = name;
    }
    return suggestions;
}

} // namespace tapline::harness
