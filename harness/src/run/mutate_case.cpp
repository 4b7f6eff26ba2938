#include "analysis/measures.hpp"
#include "expect/expect.hpp"
#include "golden/actual_audio.hpp"
#include "golden/audio_comparison.hpp"
#include "run/jobs.hpp"
#include "run/rig_job.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline {
namespace {

struct Mutation {
    const char* words;
    FrameCount delay = 0;
    float gain = 1;
    /// Around the peak, where it is surest to be heard.
    FrameCount dropped = 0;
};

constexpr std::array<Mutation, 4> mutations{{{.words = "a shift of one frame", .delay = 1},
                                             {.words = "a gain of 0.1 dB", .gain = 1.0115795F},
                                             {.words = "a flipped polarity", .gain = -1},
                                             {.words = "a dropout of 64 frames", .dropped = 64}}};

void write_mutant(const Clip& clip, const Mutation& mutation, FrameCount peak,
                  const std::filesystem::path& file) {
    AudioFileWriter writer(file, clip.format(), clip.frames());
    const FrameCount gap = peak - (mutation.dropped.count() / 2);
    clip.part(FrameCount{0} - mutation.delay, clip.frames())
        .for_each_piece([&](ConstAudioView audio, FrameCount start) {
            AudioBuffer piece(audio.channels(), audio.frames());
            for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
                std::ranges::transform(audio.channel(channel), piece.channel(channel).begin(),
                                       [&](float sample) { return sample * mutation.gain; });
            }
            const auto from = std::clamp<FrameCount>(gap - start, 0, audio.frames());
            silence(piece.view().slice(
                from, std::clamp<FrameCount>(gap + mutation.dropped - start, from, audio.frames()) - from));
            writer.write(piece.view());
        });
    writer.close();
}

bool is_caught_by_golden(const Case& scenario, const TapSpec& tap, const Manifest& golden,
                         const std::filesystem::path& mutant) {
    if (golden.hash_only.contains(tap.name) || tap.tolerance.is_exact()) {
        return true;
    }
    AudioComparison comparison(tap_file(scenario.golden, tap.name), golden.trace.taps.at(tap.name),
                               tap.tolerance);
    Clip(mutant).for_each_piece([&](ConstAudioView audio, FrameCount) { comparison.add(audio); });
    return comparison.finish().has_value();
}

void try_mutations(const Rig& rig, const Driving& driving, Result& result) {
    ActualAudio audio(rig, true);
    const Trace trace =
        record(rig, driving, [&](std::size_t tap, ConstAudioView buffer) { audio.add(tap, buffer, false); });
    const Manifest golden = rig.scenario.has_golden ? read_golden(result.scenario).manifest : Manifest{};
    const ScratchFolder scratch;
    const std::filesystem::path mutant = scratch.path() / "mutant.wav";
    for (const TapPlan& tap : rig.taps) {
        const std::string& name = tap.spec.name;
        const Clip clip(audio.file(name));
        const Levels levels = measure_levels(clip);
        if (levels.peak == 0) {
            result.notes.push_back(fmt::format("tap '{}' is silent, so no mutation changes it", name));
            continue;
        }
        const Rendered mutated{rig, trace, [&](const std::string& wanted) {
                                   return wanted == name ? mutant : audio.file(wanted);
                               }};
        const auto catches = [&](const Expectation& expectation) {
            return expectation.is_about_a_tap() && expectation.known_failure.empty() &&
                   (expectation.subject.text == name || expectation.other.text == name) &&
                   examine(expectation, mutated);
        };
        std::vector<std::string> survivors;
        for (const Mutation& mutation : mutations) {
            write_mutant(clip, mutation, levels.peak_frame, mutant);
            if (!(rig.scenario.has_golden &&
                  is_caught_by_golden(result.scenario, tap.spec, golden, mutant)) &&
                std::ranges::none_of(rig.scenario.expectations, catches)) {
                survivors.emplace_back(mutation.words);
            }
        }
        if (!survivors.empty()) {
            result.status = Status::failed;
            result.failures.push_back(
                {.kind = "mutation",
                 .tap = name,
                 .message = fmt::format("it would pass with {}; {}", fmt::join(survivors, ", with "),
                                        rig.scenario.has_golden ? "tighten its tolerance"
                                                                : "add an expectation, or a golden")});
        }
    }
}

} // namespace

Result mutate_case(const Case& scenario, const Hosting& hosting, const Driving& driving) {
    Result plain = run_case(scenario, hosting, driving);
    if (plain.status != Status::passed && plain.status != Status::expected_failure) {
        return plain;
    }
    const Result mutated = with_rig(scenario, hosting, [&](const Rig& rig, Result& result) {
        if (rig.scenario.known_failure.empty()) {
            try_mutations(rig, driving, result);
        } else {
            plain.notes.emplace_back("it fails as it is, so it was not mutated");
        }
    });
    return plain.status == Status::expected_failure && mutated.status == Status::passed ? plain : mutated;
}

} // namespace tapline
