#include "golden/audio_comparison.hpp"

#include "golden/failure_kinds.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <fstream>

namespace tapline::harness {
namespace {

constexpr FrameCount piece_frames = 4096;

std::string why_unreadable(const std::filesystem::path& wav) {
    std::ifstream file(wav);
    std::string start(23, '\0');
    file.read(start.data(), std::ssize(start));
    if (start == "version https://git-lfs") {
        return "is a Git LFS pointer, which `git lfs pull` replaces";
    }
    std::error_code error;
    return std::filesystem::exists(wav, error) ? "is cut short, or is not audio" : "is missing";
}

} // namespace

AudioComparison::AudioComparison(std::filesystem::path wav, const TapTrace& golden,
                                 const Tolerance& tolerance)
    : wav_(std::move(wav)),
      golden_(golden),
      piece_(golden.format.channels, piece_frames),
      meter_(golden.format, tolerance) {
    try {
        const AudioFileReader& reader = reader_.emplace(wav_);
        if (reader.format() != golden.format || reader.length() != golden.frames) {
            damage_ = fmt::format("holds {} at {}, but golden.yaml says {} at {}",
                                  counted(reader.length(), "frame"), to_string(reader.format()),
                                  golden.frames.count(), to_string(golden.format));
        }
    } catch (const Error&) {
        damage_ = why_unreadable(wav_);
    }
}

ConstAudioView AudioComparison::read(FrameCount wanted) {
    if (!reader_ || !damage_.empty()) {
        return {};
    }
    const AudioView piece =
        piece_.view().first(std::min({wanted, piece_frames, SampleTime{golden_.frames} - position_}));
    if (!reader_->read(position_, piece)) {
        damage_ = "is cut short";
        return {};
    }
    hash_.add(piece);
    position_ += piece.frames();
    return piece;
}

void AudioComparison::add(ConstAudioView actual) {
    added_ += actual.frames();
    while (true) {
        const ConstAudioView golden = read(actual.frames());
        if (golden.frames() == 0) {
            return;
        }
        meter_.add(golden, actual);
        actual = actual.after(golden.frames());
    }
}

Failure AudioComparison::damaged() const {
    Failure failure{.kind = failure_kind::damaged_golden.name,
                    .message = fmt::format("the golden is damaged: {} {}", short_path(wav_), damage_),
                    .is_unchecked = true};
    if (const auto& first = meter_.first()) {
        failure.frame = first->position.frame.frame();
        failure.message += ", and first differs from the render at " + meter_.describe(*first);
    }
    failure.message += "; restore it, or record it again with `tapline update`";
    return failure;
}

std::optional<Failure> AudioComparison::finish() {
    while (read(piece_frames).frames() > 0) {
    }
    if (damage_.empty() && hash_.text() != golden_.hash) {
        damage_ = "does not match its hash in golden.yaml";
    }
    return damage_.empty() ? meter_.judge() : damaged();
}

} // namespace tapline::harness
