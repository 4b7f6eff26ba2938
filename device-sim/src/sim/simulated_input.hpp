#pragma once

#include "sim/drifting_clock.hpp"
#include "sim/loopback.hpp"

#include <tapline/convert/converter.hpp>
#include <tapline/io/audio_file.hpp>
#include <tapline/sim/simulator.hpp>

#include <random>

namespace tapline {

/// What a simulated device's input hears: the output, a file and noise.
class SimulatedInput {
public:
    explicit SimulatedInput(const SimulatorSetup& setup);

    /// Prepares for a new format. Output that was still on its way back to the input is lost.
    void follow(const DeviceFormat& format);
    /// Fills the input, which may have no channels. Call this and then `play` for each cycle and each part of
    /// a gap.
    void hear(AudioView input);
    /// Takes the output, which the input hears a round trip later if there is a loopback.
    void play(ConstAudioView output) { loopback_.play(output); }

    std::int64_t underruns() const { return underruns_; }

private:
    /// Gives the next frames of the file and the loopback, on the output's clock. `finish` turns their sum
    /// into a sample, frame by frame.
    void hear_sound(AudioView input, const auto& finish);
    void hear_file(AudioView input);

    const SimulatorSetup& setup_;
    DeviceFormat format_;
    std::mt19937_64 noise_;
    Loopback loopback_;
    std::optional<DriftingClock> own_clock_;
    std::int64_t underruns_ = 0;

    std::optional<AudioFileReader> file_;
    std::optional<Converter> converter_;
    AudioBuffer from_file_;
    /// The file's frame at which the converter starts, and the device's frames since.
    std::optional<SampleTime> file_start_;
    FrameCount heard_;
    bool damaged_ = false;
};

} // namespace tapline
