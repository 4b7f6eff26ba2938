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

    /// For a new format. What was on its way back from the output is lost.
    void follow(const DeviceFormat& format);
    /// In turn, for each cycle and each part of a gap. `input` may have no channels.
    void hear(AudioView input);
    void play(ConstAudioView output);

private:
    void hear_file(AudioView input);

    const SimulatorSetup& setup_;
    DeviceFormat format_;
    std::mt19937_64 noise_;
    /// A round trip of output, as a ring.
    AudioBuffer echo_;
    std::size_t place_ = 0;

    std::optional<AudioFileReader> file_;
    std::optional<Converter> converter_;
    AudioBuffer from_file_;
    /// The file's frame at which the converter starts, and the device's frames since.
    std::optional<SampleTime> file_start_;
    FrameCount heard_;
    bool damaged_ = false;
};

} // namespace tapline
