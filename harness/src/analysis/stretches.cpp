#include "analysis/stretches.hpp"

#include "core/aligned_vector.hpp"
#include "dsp/stable_math.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

namespace tapline::harness {

Stretches::Stretches(SampleRate rate, FrameCount frames)
    : frames_(frames),
      hop_(hop_at(rate)),
      hertz_(std::bit_ceil(std::max<std::size_t>(hop_.size(), 256))),
      fft_(hertz_.size()),
      window_(2 * hop_.size()),
      bins_(hertz_.size()) {
    const std::size_t size = hertz_.size();
    const auto length = static_cast<double>(window_.size());
    // The mean square of a Hann window is 3/8.
    const double scale = 1 / std::sqrt(static_cast<double>(size) * length * 3 / 8);
    for (std::size_t index = 0; index < window_.size(); ++index) {
        const double sine = dsp::sin_pi((static_cast<double>(index) + 0.5) / length);
        window_[index] = static_cast<float>(sine * sine * scale);
    }
    // The transform's bins lie halfway between the usual ones, in an order of its own. A delay of one frame
    // turns each by its frequency, which tells them apart.
    AlignedVector<float> turns(2 * size);
    turns[1] = 1;
    fft_.forward(turns);
    for (std::size_t index = 0; index < size; ++index) {
        const double angle = std::abs(std::atan2(double{turns[size + index]}, double{turns[index]}));
        bins_[index] = static_cast<std::size_t>(angle / std::numbers::pi * static_cast<double>(size));
        hertz_[index] = (static_cast<double>(index) + 0.5) * rate.as_double() / static_cast<double>(2 * size);
    }
}

FrameCount Stretches::hop_at(SampleRate rate) {
    return 2 * ((rate.hz() + 39) / 40);
}

FrameCount Stretches::start(std::int64_t stretch) const {
    // The last stretch moves back, so that its middle half ends with the audio.
    return std::min<FrameCount>(stretch * hop_.count(), frames_ - hop_) - (hop_.count() / 2);
}

FrameCount Stretches::middle(std::int64_t stretch) const {
    return std::max<FrameCount>(start(stretch) + hop_, 0);
}

std::vector<std::vector<double>> Stretches::spectra(const Clip& clip, std::int64_t stretch) const {
    const FrameCount first = std::max<FrameCount>(start(stretch), 0);
    const AudioBuffer audio = clip.read(first, std::min(start(stretch) + hop_ + hop_, frames_) - first);
    const std::span<const float> weights = std::span{window_}.subspan((first - start(stretch)).size());
    const std::size_t size = hertz_.size();
    std::vector<std::vector<double>> spectra(audio.channels(), std::vector<double>(size));
    AlignedVector<float> parts(2 * size);
    for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
        std::ranges::fill(parts, 0.0F);
        std::ranges::transform(audio.channel(channel), weights, parts.begin(), std::multiplies{});
        fft_.forward(parts);
        for (std::size_t index = 0; index < size; ++index) {
            const double real = parts[index];
            const double imaginary = parts[size + index];
            spectra[channel][bins_[index]] = std::sqrt((real * real) + (imaginary * imaginary));
        }
    }
    return spectra;
}

} // namespace tapline::harness
