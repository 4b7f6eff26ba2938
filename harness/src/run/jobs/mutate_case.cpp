#include "analysis/measures.hpp"
#include "expect/judgement.hpp"
#include "golden/actual_audio.hpp"
#include "golden/audio_comparison.hpp"
#include "golden/failure_kinds.hpp"
#include "run/jobs/job_steps.hpp"
#include "run/jobs/jobs.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

struct Mutation {
    const char* words;
    FrameCount delay = 0;
    float gain = 1;
    /// The frames to silence around the peak, where a dropout is surest to be noticed.
    FrameCount dropped = 0;
    /// This is added to the sample at the peak.
    float click = 0;
};

constexpr std::array<Mutation, 4> mutations{{{.words = "a shift of one frame", .delay = 1},
                                             {.words = "a gain of 0.1 dB", .gain = 1.0115795F},
                                             {.words = "a flipped polarity", .gain = -1},
                                             {.words = "a dropout of 64 frames", .dropped = 64}}};

/// A silent tap gets a click, since none of the other mutations would change it.
constexpr std::array<Mutation, 1> mutations_of_silence{{{.words = "a click", .click = 0.5F}}};

/// Writes the clip with the mutation in the `only` channel, or in all of them.
void write_mutant(const Clip& clip, const Mutation& mutation, std::optional<std::size_t> only,
                  FrameCount peak, const std::filesystem::path& file) {
    AudioFileWriter writer(file, clip.format(), clip.frames());
    const FrameCount gap = peak - (mutation.dropped.count() / 2);
    clip.part(FrameCount{0} - mutation.delay, clip.frames())
        .for_each_piece([&](ConstAudioView moved, FrameCount start) {
            AudioBuffer piece = clip.read(start, moved.frames());
            for (std::size_t channel = only.value_or(0); channel <= only.value_or(moved.channels() - 1);
                 ++channel) {
                for (std::size_t index = 0; index < moved.frames().size(); ++index) {
                    const FrameCount frame = start + index;
                    const bool is_dropped = frame >= gap && frame < gap + mutation.dropped;
                    piece.channel(channel)[index] = is_dropped
                                                        ? 0
                                                        : (moved.channel(channel)[index] * mutation.gain) +
                                                              (frame == peak ? mutation.click : 0);
                }
            }
            writer.write(piece.view());
        });
    writer.close();
}

/// Injects faults into one tap of a finished render, and sees whether anything objects.
class TapMutator {
public:
    TapMutator(const Rendered& render, const ScenarioInfo& scenario, const Manifest& golden,
               const TapSpec& tap)
        : render_(render), scenario_(scenario), golden_(golden), tap_(tap), clip_(render.file_of(tap.name)) {}

    /// Describes each mutation that neither the golden nor an expectation would catch.
    std::vector<std::string> survivors() const {
        std::vector<std::string> words;
        const Levels whole = measure_levels(clip_);
        for (const Mutation& mutation :
             whole.peak == 0 ? std::span<const Mutation>{mutations_of_silence} : mutations) {
            if (passes(mutation, std::nullopt,
                       whole.peak == 0 ? clip_.frames().count() / 2 : whole.peak_frame)) {
                words.emplace_back(mutation.words);
            } else if (const std::optional<std::size_t> channel = unguarded_channel(mutation)) {
                words.push_back(fmt::format("{} in channel {} alone", mutation.words, *channel));
            }
        }
        return words;
    }

private:
    std::optional<std::size_t> unguarded_channel(const Mutation& mutation) const {
        for (std::size_t channel = 0; clip_.channels() > 1 && channel < clip_.channels(); ++channel) {
            const Levels levels = measure_levels(clip_.channel(channel));
            if ((levels.peak > 0 || mutation.click > 0) && passes(mutation, channel, levels.peak_frame)) {
                return channel;
            }
        }
        return std::nullopt;
    }

    bool passes(const Mutation& mutation, std::optional<std::size_t> channel, FrameCount peak) const {
        const std::filesystem::path mutant = scratch_.path() / "mutant.wav";
        write_mutant(clip_, mutation, channel, peak, mutant);
        const Rendered mutated{render_.prepared, render_.trace, [&](const std::string& wanted) {
                                   return wanted == tap_.name ? mutant : render_.file_of(wanted);
                               }};
        const auto catches = [&](const auto& expectation) {
            return expectation->measures(tap_.name) && expectation->known_failure.empty() &&
                   expectation->judge(mutated).failure.has_value();
        };
        return !(render_.prepared.scenario.has_golden && is_beyond_tolerance(mutant)) &&
               std::ranges::none_of(render_.prepared.scenario.expectations, catches);
    }

    bool is_beyond_tolerance(const std::filesystem::path& mutant) const {
        AudioComparison comparison(tap_file(scenario_.golden, tap_.name), golden_.trace.taps.at(tap_.name),
                                   tap_.tolerance);
        Clip(mutant).for_each_piece([&](ConstAudioView audio, FrameCount) { comparison.add(audio); });
        return comparison.finish().has_value();
    }

    const Rendered& render_;
    const ScenarioInfo& scenario_;
    const Manifest& golden_;
    const TapSpec& tap_;
    Clip clip_;
    ScratchFolder scratch_;
};

void try_mutations(const PreparedScenario& prepared, const RenderOptions& rendering, Result& result) {
    ActualAudio audio(prepared, true);
    const Trace trace = record(
        prepared, rendering, [&](std::size_t tap, ConstAudioView buffer) { audio.add(tap, buffer, false); });
    const Manifest golden = prepared.scenario.has_golden ? read_golden(result.scenario).manifest : Manifest{};
    const Rendered render{prepared, trace, [&](const std::string& tap) { return audio.file(tap); }};
    for (const TapPlan& tap : prepared.taps) {
        // An exact golden catches any change.
        if (prepared.scenario.has_golden &&
            (tap.spec.tolerance.is_exact() || golden.hash_only.contains(tap.spec.name))) {
            continue;
        }
        if (const std::vector<std::string> survivors =
                TapMutator(render, result.scenario, golden, tap.spec).survivors();
            !survivors.empty()) {
            result.status = Status::failed;
            result.failures.push_back(
                {.kind = failure_kind::mutation.name,
                 .tap = tap.spec.name,
                 .message = fmt::format("it would pass with {}; {}", fmt::join(survivors, ", with "),
                                        prepared.scenario.has_golden ? "tighten its tolerance"
                                                                     : "add an expectation, or a golden")});
        }
    }
}

} // namespace

Result mutate_case(const Case& scenario, const Hosting& hosting, const RenderOptions& rendering) {
    Result plain = run_case(scenario, hosting, rendering);
    if (plain.status != Status::passed && plain.status != Status::expected_failure) {
        return plain;
    }
    const Result mutated =
        with_prepared(scenario, hosting, [&](const PreparedScenario& prepared, Result& result) {
            if (prepared.scenario.known_failure.empty()) {
                try_mutations(prepared, rendering, result);
            } else {
                plain.notes.emplace_back("it fails as it is, so it was not mutated");
            }
        });
    return plain.status == Status::expected_failure && mutated.status == Status::passed ? plain : mutated;
}

} // namespace tapline::harness
