#include "expect/judgement.hpp"
#include "golden/compare.hpp"
#include "golden/failure_kinds.hpp"
#include "golden/stored/golden_tap.hpp"
#include "run/jobs/artifacts.hpp"
#include "run/jobs/evidence.hpp"
#include "run/jobs/job_steps.hpp"
#include "run/jobs/jobs.hpp"
#include "run/jobs/suggestion.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace tapline::harness {
namespace {

/// The failure for a golden whose manifest is missing or damaged.
Failure unusable_golden(const ManifestReading& golden, const ScenarioInfo& scenario) {
    if (golden.state == ManifestReading::State::missing) {
        return {.kind = failure_kind::missing_golden.name,
                .message = fmt::format("the golden is missing from {}; record it with `tapline update`",
                                       short_path(scenario.golden)),
                .is_unchecked = true};
    }
    return {.kind = failure_kind::damaged_golden.name,
            .message =
                fmt::format("the golden is damaged: {}; restore it, or record it again with `tapline update`",
                            golden.problem),
            .is_unchecked = true};
}

/// What is wrong with the golden itself, for a render that ended before it could be compared.
std::optional<Failure> flaw_in_golden(const ScenarioInfo& scenario) {
    const ManifestReading golden = read_manifest(scenario.golden);
    if (golden.state != ManifestReading::State::sound) {
        Failure failure = unusable_golden(golden, scenario);
        failure.message += ", or write `golden: none` while the render cannot finish";
        return failure;
    }
    for (const auto& [name, tap] : golden.manifest.trace.taps) {
        if (std::optional<Failure> damage = GoldenTap(scenario.golden, golden.manifest, name).damage()) {
            return damage;
        }
    }
    return std::nullopt;
}

/// Settles a known failure whose render was cut short by the code under test. A flawed golden is not excused.
void excuse_early_end(const std::string& reason, bool has_golden, Result& result) {
    if (std::optional<Failure> flaw = has_golden ? flaw_in_golden(result.scenario) : std::nullopt) {
        result.failures.push_back(std::move(*flaw));
    } else {
        result.status = Status::expected_failure;
        result.notes.insert(result.notes.begin(), "known failure: " + reason);
    }
}

/// Renders one scenario, and judges it by its golden and its expectations.
class ScenarioRun {
public:
    ScenarioRun(const PreparedScenario& prepared, const RenderOptions& rendering, Result& result)
        : prepared_(prepared),
          rendering_(rendering),
          result_(result),
          golden_(prepared.scenario.has_golden ? read_golden(result.scenario)
                                               : ManifestReading{.state = ManifestReading::State::missing}) {}

    void judge() {
        try {
            render(prepared_);
        } catch (const ProgramFailed& failed) {
            judge_failed_program(failed);
            return;
        }
        // An xrun says nothing about the code under test, so such a run gets two more tries.
        for (int retry = 0; retry < 2 && result_.failures.size() == 1 &&
                            failure_kind::xrun.matches(result_.failures.front());
             ++retry) {
            again(prepared_, [&](const PreparedScenario& fresh) { render(fresh); });
        }
        differs_from_golden_ = prepared_.scenario.has_golden && !result_.failures.empty();
        if (has_sound_golden()) {
            result_.notes = notes_on(golden_.manifest, prepared_, origin_of(prepared_));
        }
        check_expectations();
        settle_status();
    }

    void suggest() {
        if (has_sound_golden()) {
            result_.suggestions = suggest_tolerances(result_, golden_.manifest, trace_, *audio_);
        }
    }

    void leave_evidence(const std::optional<Artifacts>& artifacts) {
        auto evidence =
            std::make_shared<Evidence>(Evidence{.actual = trace_, .graph = Drawing(prepared_.scenario)});
        result_.blame = find_blame(prepared_, has_sound_golden() ? golden_.manifest : Manifest{}, trace_,
                                   result_.failures);
        if (has_sound_golden()) {
            evidence->golden = golden_.manifest.trace;
        }
        result_.evidence = evidence;
        try {
            if (artifacts) {
                keep(*artifacts, *evidence);
            }
        } catch (const std::exception& error) {
            result_.notes.push_back(fmt::format(
                "its audio was not kept: {}; name another folder with --artifacts", explain(error)));
        }
    }

private:
    bool has_sound_golden() const { return golden_.state == ManifestReading::State::sound; }

    void render(const PreparedScenario& prepared) {
        ActualAudio& audio = audio_.emplace(prepared, prepared.program != nullptr);
        if (has_sound_golden()) {
            Comparison comparison =
                compare_with_golden(prepared, rendering_, result_.scenario.golden, golden_.manifest, audio);
            trace_ = std::move(comparison.trace);
            result_.failures = std::move(comparison.failures);
            result_.margins = std::move(comparison.margins);
            return;
        }
        trace_ = record(prepared, rendering_,
                        [&](std::size_t tap, ConstAudioView buffer) { audio.add(tap, buffer, false); });
        result_.failures = non_finite_failures(trace_);
        if (prepared.scenario.has_golden) {
            result_.failures.push_back(unusable_golden(golden_, result_.scenario));
        }
    }

    /// What a failed program has played is kept to be heard, but nothing is held against it.
    void judge_failed_program(const ProgramFailed& failed) {
        trace_ = *failed.trace;
        result_.failures = {failure_of(failed)};
        const std::string& reason = prepared_.scenario.known_failure;
        result_.status = Status::failed;
        if (!reason.empty() && !result_.failures.front().is_unchecked) {
            excuse_early_end(reason, prepared_.scenario.has_golden, result_);
        }
    }

    void check_expectations() {
        struct MarkedEntry {
            std::string reason;
            bool has_failed = false;
        };
        const Rendered rendered{prepared_, trace_, [&](const std::string& tap) { return audio_->file(tap); }};
        // An entry that is marked as a known failure has failed if any of its measures has.
        // Entries that a program adds in a loop share their place, so their number tells them apart.
        std::map<std::pair<Place, std::size_t>, MarkedEntry> marked;
        std::size_t entries = 0;
        for (const auto& expectation : prepared_.scenario.expectations) {
            entries += expectation->starts_entry ? 1U : 0U;
            Judgement judgement = expectation->judge(rendered);
            if (!judgement.note.empty()) {
                result_.notes.push_back(judgement.note);
            }
            if (!expectation->known_failure.empty()) {
                MarkedEntry& entry =
                    marked.try_emplace({expectation->place, entries}, MarkedEntry{expectation->known_failure})
                        .first->second;
                entry.has_failed |= judgement.failure.has_value();
            }
            if (judgement.failure) {
                add_failure(*expectation, std::move(*judgement.failure));
            }
        }
        for (const auto& [key, entry] : marked) {
            if (entry.has_failed) {
                note_known(entry.reason);
            } else {
                fail_for_passing(fmt::format("the expectation on line {}", key.first.line), entry.reason);
            }
        }
    }

    void add_failure(const Expectation& expectation, Failure failure) {
        const Place& place = expectation.place;
        failure.line = place.file == nullptr ? place.line : 0;
        failure.message +=
            fmt::format(" ({}{})", place.file == nullptr ? "line " : place.file->name + ":", place.line);
        const bool is_excused = !expectation.known_failure.empty() && !failure.is_unchecked;
        (is_excused ? known_failures_ : result_.failures).push_back(std::move(failure));
    }

    void note_known(const std::string& reason) {
        result_.notes.insert(result_.notes.begin(), "known failure: " + reason);
    }

    void fail_for_passing(const std::string& what, const std::string& reason) {
        result_.failures.push_back(
            {.kind = failure_kind::unexpected_pass.name,
             .message =
                 fmt::format("{} passes, and is marked as a known failure ({}); remove its 'known_failure'",
                             what, reason)});
    }

    void settle_status() {
        // A `known_failure` excuses what the code does. It never excuses a check that was not made, or a run
        // that the device spoiled.
        const auto is_inexcusable = [](const Failure& failure) {
            return failure.is_unchecked || failure_kind::xrun.matches(failure) ||
                   failure_kind::unexpected_pass.matches(failure);
        };
        if (const std::string& reason = prepared_.scenario.known_failure;
            !reason.empty() && std::ranges::none_of(result_.failures, is_inexcusable)) {
            if (result_.failures.empty()) {
                fail_for_passing("the scenario", reason);
            } else {
                note_known(reason);
                std::ranges::move(std::exchange(result_.failures, {}), std::back_inserter(known_failures_));
            }
        }
        result_.status = result_.failures.empty() ? Status::passed : Status::failed;
        if (result_.failures.empty() && !known_failures_.empty()) {
            result_.status = Status::expected_failure;
            result_.failures = known_failures_;
        }
    }

    /// The name and the file of the audio that a failed tap was compared with. The file is empty if there is
    /// none.
    std::pair<std::string, std::filesystem::path> reference_for(const Failure& failure,
                                                                const Artifacts& artifacts) {
        const bool is_unmet_comparison =
            failure_kind::expectation.matches(failure) && !failure.diagnosis.empty();
        for (const auto& expectation : prepared_.scenario.expectations) {
            const std::optional<AudioReference> reference = expectation->reference_for(failure.tap);
            if (!is_unmet_comparison || !reference) {
                continue;
            }
            if (const auto* tap = std::get_if<PlacedName>(&*reference)) {
                return {"tap " + tap->text, artifacts.actual(tap->text)};
            }
            const std::string file = std::get<std::filesystem::path>(*reference).string();
            return {file, prepared_.scenario.resolve(file)};
        }
        if (has_sound_golden() && golden_.manifest.trace.taps.contains(failure.tap)) {
            GoldenTap golden(result_.scenario.golden, golden_.manifest, failure.tap);
            if (golden.has_audio() && !golden.damage()) {
                return {"golden", golden.reference_for(Clip(artifacts.actual(failure.tap)),
                                                       artifacts.golden(failure.tap))};
            }
        }
        return {"golden", ""};
    }

    void keep(const Artifacts& artifacts, Evidence& evidence) {
        if (prepared_.program) {
            artifacts.keep_printed(prepared_.program->run.output, prepared_.program->run.errors);
        }
        for (const TapPlan& tap : prepared_.taps) {
            if (audio_->has(tap.spec.name)) {
                artifacts.keep_audio(tap.spec.name, audio_->file(tap.spec.name));
            }
        }
        for (Failure failure : result_.failures) {
            if (prepared_.program && failure.tap.empty()) {
                failure.tap = prepared_.taps.front().spec.name;
            }
            if (audio_->has(failure.tap) &&
                std::ranges::count(evidence.audio, failure.tap, &Evidence::Audio::tap) == 0) {
                const auto [name, reference] = reference_for(failure, artifacts);
                evidence.audio.push_back(
                    {failure.tap, name, reference, artifacts.actual(failure.tap), failure.frame.value_or(0)});
                if (!reference.empty() && std::filesystem::exists(reference)) {
                    artifacts.keep_difference(failure.tap, reference);
                }
            }
        }
        std::ranges::stable_partition(
            evidence.audio, [&](const Evidence::Audio& audio) { return audio.tap == result_.blame.tap; });
        if (differs_from_golden_ && is_as_recorded(prepared_, rendering_) &&
            non_finite_failures(trace_).empty()) {
            artifacts.keep_manifest(
                {.origin = origin_of(prepared_), .trace = trace_, .stores = stores_of(prepared_)});
        }
        if (!evidence.audio.empty()) {
            result_.notes.push_back("its audio is in " + short_path(artifacts.folder()));
        }
    }

    const PreparedScenario& prepared_;
    const RenderOptions& rendering_;
    Result& result_;
    ManifestReading golden_;
    std::optional<ActualAudio> audio_;
    Trace trace_;
    bool differs_from_golden_ = false;
    std::vector<Failure> known_failures_;
};

} // namespace

Result run_case(const Case& scenario, const Hosting& hosting, const RenderOptions& rendering,
                const RunExtras& extras) {
    const std::optional<Artifacts> kept =
        extras.artifacts.empty() ? std::nullopt : std::optional{Artifacts(extras.artifacts, scenario)};
    if (kept) {
        kept->clear();
    }
    std::string known_failure;
    bool has_golden = false;
    Result outcome = with_prepared(scenario, hosting, [&](const PreparedScenario& prepared, Result& result) {
        std::optional<std::string> reason = why_not_on(prepared, rendering);
        if (!reason && prepared.uses_input() && prepared.scenario.has_golden &&
            rendering.device.value_or(prepared.scenario.device.choice).is_real()) {
            reason = "no golden holds what a real input hears; record that with `tapline render`";
        }
        if (reason) {
            result.status = Status::skipped;
            result.notes.push_back(*reason);
            return;
        }
        ScenarioRun run(prepared, rendering, result);
        known_failure = prepared.scenario.known_failure;
        has_golden = prepared.scenario.has_golden;
        run.judge();
        known_failure.clear();
        if (extras.suggests_tolerances) {
            run.suggest();
        }
        if (result.status == Status::failed) {
            run.leave_evidence(kept);
        }
    });
    if (outcome.status == Status::failed && !known_failure.empty()) {
        excuse_early_end(known_failure, has_golden, outcome);
    }
    return outcome;
}

} // namespace tapline::harness
