#pragma once

#include "golden/difference_meter.hpp"
#include "trace/hash.hpp"

#include <tapline/io/audio_file.hpp>

namespace tapline::harness {

/// Compares a tap's audio with its golden WAV as it is rendered, and checks the WAV against its hash.
class AudioComparison {
public:
    AudioComparison(std::filesystem::path wav, const TapTrace& golden, const Tolerance& tolerance);

    void add(ConstAudioView actual);
    /// Whether the golden has had the very same frames so far.
    bool is_same() const { return !meter_.first() && position_ == SampleTime{added_}; }
    /// What is wrong with the frames that both have, or with the WAV. The failure's tap is left empty.
    std::optional<Failure> finish();

private:
    /// The golden's next frames, or none once it has ended or failed.
    ConstAudioView read(FrameCount wanted);
    Failure damaged() const;

    std::filesystem::path wav_;
    const TapTrace& golden_;
    std::optional<AudioFileReader> reader_;
    std::string damage_;
    AudioBuffer piece_;
    SampleTime position_;
    FrameCount added_;
    Hash hash_;
    DifferenceMeter meter_;
};

} // namespace tapline::harness
