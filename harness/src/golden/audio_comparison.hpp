#pragma once

#include "golden/failure.hpp"
#include "scenario/scenario.hpp"
#include "trace/hash.hpp"
#include "trace/trace.hpp"

#include <tapline/io/audio_file.hpp>

namespace tapline {

/// Compares a tap's audio with its golden WAV as it is rendered, and checks the WAV against its hash.
class AudioComparison {
public:
    AudioComparison(std::filesystem::path wav, const TapTrace& golden, const Tolerance& tolerance);

    void add(ConstAudioView actual);
    /// What is wrong with the frames that both have, or with the WAV. The failure's tap is left empty.
    std::optional<Failure> finish();

private:
    struct Difference {
        SamplePosition position;
        float golden = 0;
        float actual = 0;
    };

    /// The golden's next frames, or none once it has ended or failed.
    ConstAudioView read(FrameCount wanted);
    void measure(std::span<const float> golden, std::span<const float> actual, SamplePosition start);
    Failure damaged() const;
    std::optional<Failure> judge() const;
    std::string describe(const Difference& difference) const;

    std::filesystem::path wav_;
    const TapTrace& golden_;
    Tolerance tolerance_;
    std::optional<AudioFileReader> reader_;
    std::string damage_;
    AudioBuffer piece_;
    SampleTime position_;
    Hash hash_;

    std::optional<Difference> first_;
    std::optional<Difference> first_beyond_tolerance_;
    std::int64_t differing_ = 0;
    double largest_error_ = 0;
    /// For each channel, so that the sums do not depend on how the audio arrives.
    std::vector<double> signal_energy_;
    std::vector<double> error_energy_;
};

} // namespace tapline
