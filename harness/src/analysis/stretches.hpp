#pragma once

#include "analysis/clip.hpp"
#include "dsp/fft.hpp"

namespace tapline::harness {

/// Cuts audio into stretches of 100 ms that overlap by half, and gives their magnitude spectra with the same
/// bits on every machine. Every frame, also the first and the last, lies in the middle half of some stretch,
/// where the Hann window weighs it by at least a half. Stored summaries rest on all of this.
class Stretches {
public:
    /// For the first `frames` of a clip. What lies outside them counts as silence.
    Stretches(SampleRate rate, FrameCount frames);

    /// The frames from one stretch to the next, which is half of a stretch.
    static FrameCount hop_at(SampleRate rate);

    std::int64_t count() const { return (frames_ + hop_ - 1).count() / hop_.count(); }
    /// The frame in the middle of a stretch, or the nearest one that the audio has.
    FrameCount middle(std::int64_t stretch) const;
    /// The frequency of each bin, from the lowest up.
    const std::vector<double>& hertz() const { return hertz_; }

    /// A spectrum for each channel. The squares of its bins add up to the square of the stretch's RMS level.
    std::vector<std::vector<double>> spectra(const Clip& clip, std::int64_t stretch) const;

private:
    FrameCount start(std::int64_t stretch) const;

    FrameCount frames_;
    FrameCount hop_;
    std::vector<double> hertz_;
    dsp::Fft fft_;
    std::vector<float> window_;
    /// The bin that each of the transform's outputs is.
    std::vector<std::size_t> bins_;
};

} // namespace tapline::harness
