#pragma once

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
    void play(ConstAudioView output);

private:
    void hear_file(AudioView input);

    const SimulatorSetup& setup_;
    DeviceFormat format_;
    std::mt19937_64 noise_;
    /// A ring that holds the last round trip of output.
    AudioBuffer loopback_;
    std::size_t loopback_position_ = 0;

    std::optional<AudioFileReader> file_;
    std::optional<Converter> converter_;
    AudioBuffer from_file_;
    /// The file's frame at which the converter starts, and the device's frames since.
    std::optional<SampleTime> file_start_;
    FrameCount heard_;
    bool damaged_ = false;
};

} // namespace tapline
