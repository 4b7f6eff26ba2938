#include "golden/actual_audio.hpp"

#include "analysis/clip.hpp"
#include "trace/record.hpp"

#include <algorithm>

namespace tapline::harness {

ActualAudio::ActualAudio(const PreparedScenario& prepared, bool keeps_all) {
    for (const TapPlan& tap : prepared.taps) {
        const auto measures_it = [&](const auto& expectation) {
            return expectation->measures(tap.spec.name);
        };
        taps_.push_back({.name = tap.spec.name,
                         .format = tap.format,
                         .expected_frames = tap.length(),
                         .is_wanted = keeps_all ||
                                      (prepared.scenario.has_golden && tap.spec.store != Store::hash) ||
                                      std::ranges::any_of(prepared.scenario.expectations, measures_it)});
    }
}

void ActualAudio::follow(std::size_t tap, std::filesystem::path golden) {
    taps_[tap].golden = std::move(golden);
    keep(tap);
}

void ActualAudio::begin_writing(Kept& tap) {
    tap.file = tap_file(scratch_ ? scratch_->path() : scratch_.emplace().path(), tap.name);
    tap.writer.emplace(tap.file, tap.format, tap.expected_frames);
    if (tap.same_frames > 0) {
        Clip(tap.golden).part(0, tap.same_frames).for_each_piece([&](ConstAudioView audio, FrameCount) {
            tap.writer->write(audio);
        });
    }
}

void ActualAudio::add(std::size_t tap, ConstAudioView audio, bool same_as_golden) {
    Kept& kept = taps_[tap];
    if (same_as_golden) {
        kept.same_frames += audio.frames();
    } else if (kept.is_wanted) {
        if (!kept.writer) {
            begin_writing(kept);
        }
        kept.writer->write(audio);
    }
}

bool ActualAudio::has(const std::string& tap) const {
    const auto found = std::ranges::find(taps_, tap, &Kept::name);
    return found != taps_.end() && found->is_wanted;
}

std::filesystem::path ActualAudio::file(const std::string& tap) {
    Kept& kept = *std::ranges::find(taps_, tap, &Kept::name);
    if (kept.file.empty() && kept.same_frames > 0 && Clip(kept.golden).frames() == kept.same_frames) {
        kept.file = kept.golden;
    } else if (kept.file.empty()) {
        begin_writing(kept);
    }
    if (kept.writer) {
        kept.writer->close();
        kept.writer.reset();
    }
    return kept.file;
}

} // namespace tapline::harness
