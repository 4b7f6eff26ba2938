#pragma once

#include "golden/difference_meter.hpp"
#include "trace/hash.hpp"

#include <tapline/io/audio_file.hpp>

namespace tapline::harness {

/// Sees whether a tap's audio has the bits of its golden WAV as it is rendered, and checks the WAV against
/// its hash.
class AudioComparison {
public:
    AudioComparison(std::filesystem::path wav, const TapTrace& golden);

    void add(ConstAudioView actual);
    /// Whether every frame so far has had the golden's bits.
    bool is_same() const { return !meter_.first() && position_ == SampleTime{added_}; }
    /// Reads the rest of the WAV. Returns a failure, with its tap left empty, if that is damaged.
    std::optional<Failure> finish();

private:
    /// Returns the golden's next frames, or none once it has ended or is found damaged.
    ConstAudioView read(FrameCount wanted);
    Failure damaged() const;

    std::filesystem::path wav_;
    const TapTrace& golden_;
    std::optional<AudioFileReader> reader_;
    /// What is wrong with the WAV, or empty.
    std::string damage_;
    AudioBuffer piece_;
    SampleTime position_;
    FrameCount added_;
    Hash hash_;
    DifferenceMeter meter_;
};

} // namespace tapline::harness
