#pragma once

#include "analysis/clip.hpp"

/// Those that say "one channel" take a clip of one. Frames count from the clip's start.
namespace tapline {

struct Levels {
    double peak = 0;
    FrameCount peak_frame;
    double rms = 0;
    double mean = 0;
};

/// Of all its samples together.
Levels measure_levels(const Clip& clip);
/// The first frame with a sample above the level.
std::optional<FrameCount> measure_onset(const Clip& clip, double level);

/// Integrated, in LUFS, by ITU-R BS.1770; minus infinity if it is too quiet, or shorter than 400 ms.
double measure_loudness(const Clip& clip);
double measure_true_peak(const Clip& clip);

struct Tone {
    double hertz = 0;
    /// The RMS of all but the tone and DC, over that of all but DC.
    double thd_n = 0;
};

/// The strongest sine in one channel, if that has a tenth of its power. It reads the clip whole.
std::optional<Tone> measure_tone(const Clip& clip);

/// The first frame of one channel that the audio around it does not predict, by more than the level.
std::optional<FrameCount> find_click(const Clip& clip, double level);

/// The power of one channel in equal steps from 0 to half the rate. Clips of one length have the same steps.
std::vector<double> power_spectrum(const Clip& clip);

} // namespace tapline
