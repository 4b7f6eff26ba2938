#include "golden/audio_comparison.hpp"

#include "golden/stored/tap_files.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

constexpr FrameCount piece_frames = 4096;

} // namespace

AudioComparison::AudioComparison(std::filesystem::path wav, const TapTrace& golden)
    : wav_(std::move(wav)),
      golden_(golden),
      piece_(golden.format.channels, piece_frames),
      meter_(golden.format, {}) {
    try {
        const AudioFileReader& reader = reader_.emplace(wav_);
        if (reader.format() != golden.format || reader.length() != golden.frames) {
            damage_ = fmt::format("holds {} at {}, but golden.yaml says {} at {}",
                                  counted(reader.length(), "frame"), to_string(reader.format()),
                                  golden.frames.count(), to_string(golden.format));
        }
    } catch (const Error&) {
        damage_ = why_unreadable(wav_, "is cut short, or is not audio");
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
    const auto& first = meter_.first();
    Failure failure = damaged_file(wav_, first ? damage_ + ", and first differs from the render at " +
                                                     meter_.describe(*first)
                                               : damage_);
    if (first) {
        failure.frame = first->position.frame.frame();
    }
    return failure;
}

std::optional<Failure> AudioComparison::finish() {
    while (read(piece_frames).frames() > 0) {
    }
    if (damage_.empty() && hash_.text() != golden_.hash) {
        damage_ = "does not match its hash in golden.yaml";
    }
    return damage_.empty() ? std::nullopt : std::optional{damaged()};
}

} // namespace tapline::harness
