#include "run/jobs/suggestion.hpp"

#include "analysis/levels.hpp"
#include "analysis/stretches.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/diagnosis.hpp"
#include "dsp/stable_math.hpp"
#include "golden/failure_kinds.hpp"
#include "golden/stored/golden_tap.hpp"
#include "golden/stored/summary.hpp"
#include "run/jobs/mutations.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

namespace tapline::harness {
namespace {

/// The room that a suggestion leaves for a third build. The second is tried where the first is too much.
constexpr std::array suggested_margins_db{6.0, 3.0};
/// From this ratio on, a difference is put down to arithmetic, whatever it looks like.
constexpr double arithmetic_db = 60;

/// A tolerance in whole decibels.
struct Candidate {
    Tolerance tolerance;
    std::string text;
    double margin_db = 0;
};

/// `snr` alone would let a click through, and `max_error` alone any change of quiet audio, so it has both.
void add_sample_limits(const Tolerance& measured, std::vector<Candidate>& candidates) {
    for (const double margin : suggested_margins_db) {
        const double snr = std::min(std::floor(decibels(measured.snr.value_or(0)) - margin), 200.0);
        const double error = std::max(std::ceil(decibels(measured.max_error.value_or(1)) + margin), -200.0);
        if (snr > 0 && error < 0) {
            candidates.push_back(
                {{.max_error = dsp::level_from_decibels(error), .snr = dsp::level_from_decibels(snr)},
                 fmt::format("{{max_error: {}dB, snr: {}dB}}", error, snr),
                 margin});
        }
    }
}

void add_spectral_limits(const Tolerance& measured, Store store, std::vector<Candidate>& candidates) {
    // The transform's own rounding lies not far beyond 120 dB.
    const double most = store == Store::summary ? std::round(decibels(finest_summary_ratio)) : 120;
    for (const double margin : suggested_margins_db) {
        if (const double ratio = std::min(std::floor(decibels(measured.spectral.value_or(0)) - margin), most);
            ratio > 0) {
            candidates.push_back({{.spectral = dsp::level_from_decibels(ratio)},
                                  fmt::format("{{spectral: {}dB}}", ratio),
                                  margin});
        }
    }
}

/// Whether under a quarter of the error's energy is in the magnitudes. Noise, a click or a filter puts about
/// half of it there, or more.
bool differs_in_phase(GoldenTap& golden, const Clip& actual) {
    const ScratchFolder scratch;
    const Clip reference(golden.reference_for(actual, scratch.path() / "golden.wav"));
    write_difference(reference, actual, scratch.path() / "difference.wav");
    const Clip difference(scratch.path() / "difference.wav");
    const Stretches stretches(actual.rate(), actual.frames());
    double whole = 0;
    double in_magnitudes = 0;
    for (std::int64_t stretch = 0; stretch < stretches.count(); ++stretch) {
        const std::vector<std::vector<double>> expected = stretches.spectra(reference, stretch);
        const std::vector<std::vector<double>> found = stretches.spectra(actual, stretch);
        const std::vector<std::vector<double>> errors = stretches.spectra(difference, stretch);
        for (std::size_t channel = 0; channel < errors.size(); ++channel) {
            for (std::size_t bin = 0; bin < errors[channel].size(); ++bin) {
                whole += std::pow(errors[channel][bin], 2);
                in_magnitudes += std::pow(expected[channel][bin] - found[channel][bin], 2);
            }
        }
    }
    return in_magnitudes < whole / 4;
}

/// Whether the diagnosis names something that another compiler does not do, such as a gain or a click.
bool names_a_change(const std::vector<Cause>& causes) {
    const std::array shapeless{rounding_cause.name, noise_cause.name, other_cause.name};
    return std::ranges::any_of(
        causes, [&](const Cause& cause) { return std::ranges::count(shapeless, cause.kind) == 0; });
}

/// The faults that would pass if the audio were the golden. Held against the real golden, a fault would add
/// to what differs already, and so seem to be caught.
std::vector<Survivor> let_through_by(const Tolerance& tolerance, const Clip& audio, Store store) {
    const ScratchFolder scratch;
    const std::filesystem::path summary = scratch.path() / "summary";
    if (store == Store::summary) {
        write_summary(audio, summary);
    }
    return surviving_mutations(audio, [&](const std::filesystem::path& mutant) {
        return store == Store::summary
                   ? compare_with_summary(summary, Clip(mutant), 0).least_ratio() >= tolerance.spectral
                   : !compare_clips(audio, Clip(mutant), tolerance).failure;
    });
}

Suggestion no_tolerance(const std::string& reason) {
    return {.words = "no tolerance would mean anything, because " + reason};
}

Suggestion suggestion_of(const Candidate& candidate, const std::vector<Survivor>& survivors, Store store) {
    Suggestion suggestion{.tolerance = candidate.text,
                          .lets_through = std::vector<std::string>(survivors.size())};
    std::ranges::transform(survivors, suggestion.lets_through.begin(), &Survivor::words);
    suggestion.words = fmt::format(
        "`tolerance: {}` passes with a margin of {} dB or more, and would let through {}{}", candidate.text,
        candidate.margin_db,
        survivors.empty() ? "none of the faults of --mutate"
                          : fmt::to_string(fmt::join(suggestion.lets_through, ", and ")),
        store == Store::summary ? "; a summary has no diagnosis, so make sure that only the build has changed"
                                : "");
    return suggestion;
}

/// The first candidate that catches the gross faults.
Suggestion first_meaningful(const std::vector<Candidate>& candidates, const Clip& actual, Store store) {
    std::string reason = "the difference is about as large as the golden itself";
    for (const Candidate& candidate : candidates) {
        const std::vector<Survivor> survivors = let_through_by(candidate.tolerance, actual, store);
        const auto gross = std::ranges::find_if(survivors, [](const Survivor& survivor) {
            return survivor.kind == MutationKind::gross && !survivor.is_in_one_channel;
        });
        if (gross == survivors.end()) {
            return suggestion_of(candidate, survivors, store);
        }
        reason = "one that passes with a margin would also let through " + gross->words;
    }
    return no_tolerance(reason);
}

Suggestion suggest_for(GoldenTap& golden, const Clip& actual, const std::vector<Cause>& causes) {
    const SpectralMeter spectra = golden.spectra_against(actual);
    Tolerance measured = golden.measure(actual, {.max_error = 0, .snr = 1});
    measured.spectral = spectra.least_ratio();
    const bool is_large = measured.snr && decibels(*measured.snr) < arithmetic_db;
    const bool phase_wanders = is_large && differs_in_phase(golden, actual);
    if (is_large && !phase_wanders && names_a_change(causes)) {
        return no_tolerance("this is a real change: " + in_words(causes));
    }
    if ((is_large || !measured.snr) && decibels(spectra.least_ratio()) < arithmetic_db &&
        spectra.is_steady_change()) {
        return no_tolerance(
            "this is a real change: some or all frequencies are louder or quieter throughout");
    }
    std::vector<Candidate> candidates;
    if (!phase_wanders) {
        add_sample_limits(measured, candidates);
    }
    add_spectral_limits(measured, golden.store(), candidates);
    Suggestion suggestion = first_meaningful(candidates, actual, golden.store());
    if (!suggestion.tolerance.empty() && names_a_change(causes)) {
        suggestion.words += "; but first see whether this is a real change: " + in_words(causes);
    }
    return suggestion;
}

/// A tap that passes within its present tolerance has not been diagnosed yet.
std::vector<Cause> causes_of_tap(const Result& result, const std::string& name, GoldenTap& golden,
                                 const Clip& actual) {
    const auto failure = std::ranges::find_if(result.failures, [&](const Failure& found) {
        return found.tap == name && failure_kind::audio.matches(found);
    });
    return failure != result.failures.end() ? failure->diagnosis
                                            : golden.judge(actual, {}).failure.value_or(Failure{}).diagnosis;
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
        const std::optional<std::string> obstacle = obstacle_to_tolerance(tap, recorded->second, actual);
        suggestions.push_back(obstacle
                                  ? no_tolerance(*obstacle)
                                  : suggest_for(tap, Clip(audio.file(name)),
                                                causes_of_tap(result, name, tap, Clip(audio.file(name)))));
        suggestions.back().tap = name;
    }
    return suggestions;
}

} // namespace tapline::harness
