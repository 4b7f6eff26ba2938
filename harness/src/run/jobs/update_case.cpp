#include "analysis/clip.hpp"
#include "analysis/levels.hpp"
#include "golden/compare.hpp"
#include "golden/store.hpp"
#include "golden/stored/golden_tap.hpp"
#include "golden/stored/node_hashes.hpp"
#include "golden/stored/tap_files.hpp"
#include "run/jobs/artifacts.hpp"
#include "run/jobs/evidence.hpp"
#include "run/jobs/job_steps.hpp"
#include "run/jobs/jobs.hpp"
#include "text/text.hpp"
#include "trace/hash.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

/// Finds what makes a tap a poor golden.
class Fitness {
public:
    void add(ConstAudioView audio) {
        peak_ = std::max(peak_, peak_of(audio));
        for (std::size_t channel = 0; peak_ >= full_scale && channel < audio.channels(); ++channel) {
            const std::span<const float> samples = audio.channel(channel);
            for (std::size_t i = 3; i < samples.size(); ++i) {
                // A slope that runs into a flat top, which a square wave does not have.
                has_flat_top_ |= std::abs(samples[i]) >= full_scale && samples[i] == samples[i - 1] &&
                                 samples[i] == samples[i - 2] && samples[i] * samples[i - 3] > 0 &&
                                 std::abs(samples[i - 3]) < full_scale;
            }
        }
    }

    void caution(const std::string& tap, Result& result) const {
        if (peak_ == 0) {
            result.cautions.push_back(fmt::format(
                "tap '{}' is silent, so its golden checks little; see that it is connected", tap));
        } else if (peak_ > 1 || has_flat_top_) {
            result.cautions.push_back(fmt::format(
                "tap '{}' {} clipped: it peaks at {:+.1f} dB; lower the level unless that is meant", tap,
                peak_ > 1 ? "would be" : "is", decibels(peak_)));
        }
    }

private:
    static constexpr double full_scale = 0.9999;

    double peak_ = 0;
    bool has_flat_top_ = false;
};

/// The stage holds a WAV for each tap that stores more than its hash.
void commit(StagedGolden& staged, Manifest manifest, const Case& scenario) {
    pack_taps(staged.folder(), manifest);
    write_node_hashes(manifest.origin, staged.folder());
    write_file(staged.folder() / manifest_name, [&](std::ostream& out) { write_manifest(manifest, out); });
    staged.commit(scenario.golden);
}

void write_golden(const Case& scenario, const PreparedScenario& prepared, const RenderOptions& rendering,
                  const Origin& origin, Result& result) {
    StagedGolden staged(scenario.golden_root);
    std::vector<Fitness> fitness(prepared.taps.size());
    const Manifest manifest{
        .origin = origin,
        .trace = record_to_files(prepared, rendering, staged.folder(), FilesFor::golden,
                                 [&](std::size_t tap, ConstAudioView audio) { fitness[tap].add(audio); }),
        .stores = stores_of(prepared)};
    if (is_finite(manifest.trace, result)) {
        commit(staged, manifest, scenario);
        for (std::size_t tap = 0; tap < fitness.size(); ++tap) {
            const bool is_unused_by_recorder =
                prepared.program && prepared.taps[tap].source == TapTarget::device &&
                std::ranges::all_of(prepared.program->run.card.events, [](const programs::CardEvent& event) {
                    return event.is_capture || event.kind != programs::CardEvent::Kind::opened;
                });
            if (!is_unused_by_recorder) {
                fitness[tap].caution(prepared.taps[tap].spec.name, result);
            }
        }
    }
}

/// Whether to write the change: it is approved, and this is no dry run.
bool is_wanted(const UpdateOptions& updating, Result& result) {
    if (updating.approve && !updating.approve(result)) {
        result.status = Status::skipped;
        return false;
    }
    return !updating.dry_run;
}

void update_by_rendering(const Case& scenario, const PreparedScenario& prepared,
                         const RenderOptions& rendering, const ManifestReading& golden,
                         const UpdateOptions& updating, Result& result) {
    const Origin origin = origin_of(prepared);
    if (golden.state != ManifestReading::State::sound) {
        if (updating.dry_run) {
            is_finite(record(prepared, rendering, [](std::size_t, ConstAudioView) {}), result);
        } else if (is_wanted(updating, result)) {
            write_golden(scenario, prepared, rendering, origin, result);
        }
        return;
    }
    ActualAudio audio(prepared);
    Comparison comparison = compare_with_golden(prepared, rendering, scenario.golden, golden.manifest, audio);
    result.failures = std::move(comparison.failures);
    result.notes = notes_on(golden.manifest, prepared, origin);
    result.blame = find_blame(prepared, golden.manifest, comparison.trace, result.failures);
    if (result.failures.empty() && result.notes.empty()) {
        result.status = Status::unchanged;
    } else if (is_finite(comparison.trace, result) && is_wanted(updating, result)) {
        again(prepared, [&](const PreparedScenario& fresh) {
            write_golden(scenario, fresh, rendering, origin, result);
        });
    }
}

/// Artifacts may have come from anywhere, so they are held to this scenario and to their own hashes.
Manifest read_artifacts(const PreparedScenario& prepared, const Artifacts& artifacts, Result& result) {
    const auto refuse = [&](const std::string& why) {
        return std::runtime_error(
            fmt::format("the artifacts in '{}' {}; fetch those of a run of this very scenario",
                        artifacts.folder().string(), why));
    };
    const ManifestReading reading = read_manifest_file(artifacts.manifest());
    Manifest manifest = reading.manifest;
    if (reading.state != ManifestReading::State::sound) {
        throw refuse("cannot be read: " + reading.problem);
    }
    const Origin origin = origin_of(prepared);
    if (!manifest.origin.is_same_as(origin) || manifest.stores != stores_of(prepared)) {
        throw refuse("were made from another version of the scenario or of its files");
    }
    // The scenario is the same, so the hashes of its nodes need not travel with the artifacts.
    manifest.origin.nodes = origin.nodes;
    for (const auto& [name, tap] : manifest.trace.taps) {
        if (manifest.stores.at(name) != Store::hash) {
            const Clip clip(artifacts.actual(name));
            Hash hash;
            Fitness fitness;
            clip.for_each_piece([&](ConstAudioView audio, FrameCount) {
                hash.add(audio);
                fitness.add(audio);
            });
            if (hash.text() != tap.hash || clip.format() != tap.format) {
                throw refuse(fmt::format("have other audio for tap '{}' than the run made", name));
            }
            fitness.caution(name, result);
        }
    }
    return manifest;
}

/// Says how the artifacts' audio differs from the golden's, and what is damaged in that.
void compare_artifacts(const Artifacts& artifacts, const Manifest& actual, const Manifest& golden,
                       Result& result) {
    for (const auto& [name, tap] : actual.trace.taps) {
        const auto recorded = golden.trace.taps.find(name);
        if (recorded == golden.trace.taps.end()) {
            continue;
        }
        GoldenTap stored(result.scenario.golden, golden, name);
        std::optional<Failure> failure = stored.damage();
        if (!failure && recorded->second.hash != tap.hash && recorded->second.format == tap.format) {
            if (stored.store() == Store::hash || actual.stores.at(name) == Store::hash) {
                result.notes.push_back(fmt::format("tap '{}' has no audio to compare", name));
            } else {
                failure = stored.judge(Clip(artifacts.actual(name)), {}).failure;
            }
        }
        if (failure) {
            result.failures.emplace_back(std::move(*failure)).tap = name;
        }
    }
}

void update_from_artifacts(const Case& scenario, const PreparedScenario& prepared,
                           const ManifestReading& golden, const UpdateOptions& updating, Result& result) {
    const Artifacts artifacts = Artifacts::left_in(updating.from, scenario);
    const Manifest manifest = read_artifacts(prepared, artifacts, result);
    if (golden.state == ManifestReading::State::sound) {
        result.failures = compare_traces(golden.manifest.trace, manifest.trace);
        compare_artifacts(artifacts, manifest, golden.manifest, result);
        if (result.failures.empty() && manifest.origin.is_same_as(golden.manifest.origin) &&
            manifest.trace == golden.manifest.trace && manifest.stores == golden.manifest.stores) {
            result = {.scenario = scenario, .status = Status::unchanged};
            return;
        }
    }
    if (is_wanted(updating, result)) {
        StagedGolden staged(scenario.golden_root);
        for (const TapPlan& tap : prepared.taps) {
            if (tap.spec.store != Store::hash) {
                std::filesystem::copy_file(artifacts.actual(tap.spec.name),
                                           tap_file(staged.folder(), tap.spec.name));
            }
        }
        commit(staged, manifest, scenario);
    }
}

} // namespace

Result update_case(const Case& scenario, const Hosting& hosting, const RenderOptions& wanted,
                   const UpdateOptions& updating) {
    return with_prepared(scenario, hosting, [&](const PreparedScenario& prepared, Result& result) {
        const ManifestReading golden =
            prepared.scenario.has_golden ? read_golden(scenario) : ManifestReading{};
        if (!prepared.scenario.has_golden ||
            (!prepared.scenario.known_failure.empty() && golden.state == ManifestReading::State::sound)) {
            result.status = Status::unchanged;
            result.notes.assign(prepared.scenario.has_golden ? 1 : 0, "a known failure keeps its golden");
            return;
        }
        result.status = golden.state == ManifestReading::State::missing ? Status::created : Status::updated;
        if (golden.state == ManifestReading::State::damaged) {
            result.notes.push_back("the golden was damaged: " + golden.problem);
        }
        // A real device's timing differs on every run, so its golden is made in manual mode.
        RenderOptions rendering = wanted;
        if (prepared.scenario.device.choice.is_real()) {
            rendering.device = DeviceChoice{};
        }
        updating.from.empty() ? update_by_rendering(scenario, prepared, rendering, golden, updating, result)
                              : update_from_artifacts(scenario, prepared, golden, updating, result);
    });
}

} // namespace tapline::harness
