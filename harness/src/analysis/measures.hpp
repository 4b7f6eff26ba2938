#pragma once

#include "analysis/clip.hpp"

/// Measures of a clip. Frames count from the clip's start. A measure of "one channel" needs a mono clip.
namespace tapline::harness {

struct Levels {
    double peak = 0;
    FrameCount peak_frame;
    double rms = 0;
    double mean = 0;
};

/// Measures the samples of all the channels together.
Levels measure_levels(const Clip& clip);
/// The first frame with a sample above the level.
std::optional<FrameCount> measure_onset(const Clip& clip, double level);
/// The frame after the last sample above the level, or 0 if there is none.
FrameCount measure_end(const Clip& clip, double level);

struct Tone {
    double hertz = 0;
    /// Distortion and noise: the RMS of what is left without the tone, over the RMS of the whole. DC is
    /// ignored.
    double thd_n = 0;
};

/// The strongest sine in one channel, if it has at least a tenth of the power. It reads the whole clip into
/// memory.
std::optional<Tone> measure_tone(const Clip& clip);

/// The first frame of one channel that is further than `level` from what the audio before it predicts, and
/// much further than the frames around it are.
std::optional<FrameCount> find_click(const Clip& clip, double level);

/// Whether the clip's file is long enough for `find_click` to predict any of it.
bool can_find_clicks(const Clip& clip);

struct PowerSpectra {
    std::vector<double> dry;
    std::vector<double> wet;
};

/// The power spectra of two mono clips of equal length, in the same evenly spaced bins from 0 to half the
/// rate.
PowerSpectra power_spectra(const Clip& dry, const Clip& wet);

} // namespace tapline::harness
