#include "expect/judgement.hpp"
#include "golden/actual_audio.hpp"
#include "golden/failure_kinds.hpp"
#include "golden/stored/golden_tap.hpp"
#include "run/jobs/job_steps.hpp"
#include "run/jobs/jobs.hpp"
#include "run/jobs/mutations.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// The faults in one tap of a finished render that neither its golden, if any, nor an expectation would
/// catch.
std::vector<Survivor> survivors_in(const Rendered& render, const TapSpec& tap,
                                   std::optional<GoldenTap>& golden) {
    return surviving_mutations(Clip(render.file_of(tap.name)), [&](const std::filesystem::path& mutant) {
        const Rendered mutated{render.prepared, render.trace, [&](const std::string& wanted) {
                                   return wanted == tap.name ? mutant : render.file_of(wanted);
                               }};
        const auto catches = [&](const auto& expectation) {
            return expectation->measures(tap.name) && expectation->known_failure.empty() &&
                   expectation->judge(mutated).failure.has_value();
        };
        return (!golden || tap.tolerance.admits(golden->measure(Clip(mutant), tap.tolerance))) &&
               std::ranges::none_of(render.prepared.scenario.expectations, catches);
    });
}

/// A check of samples is judged by the slight faults, and one of spectra by those that change a spectrum. Any
/// other fault that passes gets a note.
void report_survivors(const std::vector<Survivor>& survivors, const TapSpec& tap, bool has_golden,
                      Result& result) {
    const MutationKind excused =
        has_golden && tap.tolerance.spectral ? MutationKind::phase : MutationKind::gross;
    std::vector<std::string> failing;
    std::vector<std::string> noted;
    for (const Survivor& survivor : survivors) {
        (survivor.kind == excused ? noted : failing).push_back(survivor.words);
    }
    if (!failing.empty()) {
        result.status = Status::failed;
        result.failures.push_back(
            {.kind = failure_kind::mutation.name,
             .tap = tap.name,
             .message =
                 fmt::format("it would pass with {}; {}", fmt::join(failing, ", with "),
                             has_golden ? "tighten its tolerance" : "add an expectation, or a golden")});
    }
    if (!noted.empty()) {
        result.notes.push_back(
            fmt::format("tap '{}' lets through {}{}", tap.name, fmt::join(noted, ", and "),
                        excused == MutationKind::phase ? ", as `spectral` leaves phase free" : ""));
    }
}

void try_mutations(const PreparedScenario& prepared, const RenderOptions& rendering, Result& result) {
    ActualAudio audio(prepared, true);
    const Trace trace = record(
        prepared, rendering, [&](std::size_t tap, ConstAudioView buffer) { audio.add(tap, buffer, false); });
    const bool has_golden = prepared.scenario.has_golden;
    const Manifest manifest = has_golden ? read_golden(result.scenario).manifest : Manifest{};
    const Rendered render{prepared, trace, [&](const std::string& tap) { return audio.file(tap); }};
    for (const TapPlan& tap : prepared.taps) {
        std::optional<GoldenTap> golden;
        if (has_golden) {
            golden.emplace(result.scenario.golden, manifest, tap.spec.name);
        }
        // An exact golden catches any change.
        if (!golden || (!tap.spec.tolerance.is_exact() && golden->store() != Store::hash)) {
            report_survivors(survivors_in(render, tap.spec, golden), tap.spec, has_golden, result);
        }
    }
}

} // namespace

Result mutate_case(const Case& scenario, const Hosting& hosting, const RenderOptions& rendering) {
    Result plain = run_case(scenario, hosting, rendering);
    if (plain.status != Status::passed && plain.status != Status::expected_failure) {
        return plain;
    }
    Result mutated = with_prepared(scenario, hosting, [&](const PreparedScenario& prepared, Result& result) {
        if (prepared.scenario.known_failure.empty()) {
            try_mutations(prepared, rendering, result);
        } else {
            result.notes.emplace_back("it fails as it is, so it was not mutated");
        }
    });
    if (plain.status == Status::expected_failure && mutated.status == Status::passed) {
        plain.notes.insert(plain.notes.end(), mutated.notes.begin(), mutated.notes.end());
        return plain;
    }
    mutated.margins = std::move(plain.margins);
    return mutated;
}

} // namespace tapline::harness
