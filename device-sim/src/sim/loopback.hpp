#pragma once

#include "dsp/convolution.hpp"
#include "sim/sample_queue.hpp"

#include <tapline/sim/simulator.hpp>

#include <deque>

namespace tapline {

/// The way from a simulated device's output back to its input: a round trip of delay, and perhaps an echo.
class Loopback {
public:
    /// Throws `file_unreadable` or `invalid_value` for an echo that cannot be used.
    explicit Loopback(const SimulatorSetup& setup);

    /// Prepares for a new format. Output that was still on its way is lost.
    void follow(const DeviceFormat& format);
    void play(ConstAudioView output);

    /// What has arrived at an input channel and has not been taken. It is empty if there is no loopback.
    std::span<const float> arrived(std::size_t channel) const;
    void take(FrameCount frames);

private:
    bool is_on_;
    SampleRate echo_rate_;
    /// It has no channels without an echo.
    AudioBuffer echo_;

    std::deque<dsp::PartitionedResponse> responses_;
    /// These two have an entry for each output channel.
    std::vector<dsp::Convolution> echoes_;
    std::vector<SampleQueue> on_the_way_;
    std::vector<float> echoed_;
    std::int64_t played_ = 0;
};

} // namespace tapline
