#pragma once

#include "sim/sample_queue.hpp"

#include <tapline/device/device.hpp>

#include <functional>
#include <optional>

namespace tapline {

/// Samples a sound with a clock that runs fast or slow against the one that the sound was made with.
class DriftingClock {
public:
    /// Fills the view with the sound's next frames.
    using Sound = std::function<void(AudioView)>;

    /// How far ahead of the input's frames the sound must be known, at the least.
    static FrameCount least_lead(double ppm, FrameCount period);

    /// `lead` is how far ahead the sound is known, or none if it can be read ahead without limit.
    DriftingClock(double ppm, const DeviceFormat& format, std::optional<FrameCount> lead, Sound sound);

    /// Fills the input, and returns how many underruns began in it. A slow clock needs ever more of the sound
    /// ahead of time. Once it has used up its lead, it waits for a period, and gives silence meanwhile.
    std::int64_t sample(AudioView input);

private:
    /// Reads the sound until `recent_` holds this many frames.
    void read_sound_to(FrameCount end);
    void interpolate(AudioView input, std::size_t frame) const;

    /// In fixed point: the sound's frames for each of the input's, and how far the next input frame lies past
    /// the middle of `recent_`, which is less than a frame.
    std::uint64_t step_;
    std::uint64_t position_ = 0;
    FrameCount period_;
    /// How many frames of the sound beyond the start of `recent_` are known at the next input frame.
    FrameCount known_;
    FrameCount silence_left_;
    Sound sound_;
    AudioBuffer fresh_;
    std::vector<SampleQueue> recent_;
};

} // namespace tapline
