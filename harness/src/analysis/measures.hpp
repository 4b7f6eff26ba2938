#pragma once

#include "analysis/clip.hpp"

/// Those that say "one channel" take a clip of one. Frames count from the clip's start.
namespace tapline::harness {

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
/// The frame after the last such sample, or 0.
FrameCount measure_end(const Clip& clip, double level);

struct Tone {
    double hertz = 0;
    /// The RMS of all but the tone and DC, over that of all but DC.
    double thd_n = 0;
};

/// The strongest sine in one channel, if that has a tenth of its power. It reads the clip whole.
std::optional<Tone> measure_tone(const Clip& clip);

/// The first frame of one channel that the audio around it does not predict, by more than the level.
std::optional<FrameCount> find_click(const Clip& clip, double level);

/// Whether a file is long enough for `find_click` to predict any of it.
bool can_find_clicks(const Clip& clip);

struct PowerSpectra {
    std::vector<double> dry;
    std::vector<double> wet;
};

/// The power of two single channels of one length, in the same equal steps from 0 to half the rate.
PowerSpectra power_spectra(const Clip& dry, const Clip& wet);

} // namespace tapline::harness
