#include "diagnosis/model.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace tapline::harness {
namespace {

constexpr std::int64_t phases = 2048;
using Kernel = std::array<float, 2 * interpolation_reach>;

/// For each phase, a windowed sinc for the point that lies `phase / phases` of a frame after the sample under
/// tap `interpolation_reach - 1`. It passes the share `band` of the spectrum.
const std::vector<Kernel>& kernels_for(double band) {
    thread_local std::pair<double, std::vector<Kernel>> last;
    auto& [last_band, all] = last;
    if (std::exchange(last_band, band) != band) {
        all.resize(phases);
        for (std::size_t index = 0; index < all.size(); ++index) {
            for (std::size_t tap = 0; tap < Kernel{}.size(); ++tap) {
                const double angle =
                    std::numbers::pi * (static_cast<double>(tap) - (interpolation_reach - 1) -
                                        (static_cast<double>(index) / phases));
                const double blackman = 0.42 + (0.5 * std::cos(angle / interpolation_reach)) +
                                        (0.08 * std::cos(2 * angle / interpolation_reach));
                all[index][tap] =
                    static_cast<float>(angle == 0 ? band : blackman * std::sin(band * angle) / angle);
            }
        }
    }
    return all;
}

float interpolate_one(std::span<const float> source, const Kernel& kernel) {
    // Separate sums let the compiler use vectors.
    std::array<float, 8> sums{};
    for (std::size_t tap = 0; tap < kernel.size(); tap += sums.size()) {
        for (std::size_t lane = 0; lane < sums.size(); ++lane) {
            sums[lane] += kernel[tap + lane] * source[tap + lane];
        }
    }
    return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

void interpolate(std::span<const float> source, const Kernel& kernel, std::span<float> result) {
    if (result.size() == 1) {
        result[0] = interpolate_one(source, kernel);
        return;
    }
    for (std::size_t tap = 0; tap < kernel.size(); tap += 4) {
        const std::array weights{kernel[tap], kernel[tap + 1], kernel[tap + 2], kernel[tap + 3]};
        const std::span<const float> from = source.subspan(tap);
        for (std::size_t i = 0; i < result.size(); ++i) {
            result[i] += (weights[0] * from[i]) + (weights[1] * from[i + 1]) + (weights[2] * from[i + 2]) +
                         (weights[3] * from[i + 3]);
        }
    }
}

} // namespace

double Warp::lag_at(std::int64_t frame) const {
    return shift + (slope * static_cast<double>(frame)) + static_cast<double>(frame >= slip_frame ? slip : 0);
}

bool Warp::is_whole() const {
    return slope == 0 && shift == std::round(shift);
}

AudioBuffer warped(const Clip& golden, const Warp& warp, std::int64_t start, std::int64_t frames) {
    if (warp.is_whole()) {
        AudioBuffer audio = golden.read(start - std::llround(warp.lag_at(start)), frames);
        if (const std::int64_t before = warp.slip_frame - start;
            warp.slip != 0 && before > 0 && before < frames) {
            copy(warped(golden, warp, warp.slip_frame, frames - before).view(), audio.view().after(before));
        }
        return audio;
    }
    const auto place_of = [&](std::int64_t frame) { return static_cast<double>(frame) - warp.lag_at(frame); };
    const std::int64_t first = std::llround(place_of(start)) - (2 * interpolation_reach);
    const AudioBuffer source =
        golden.read(first, std::llround(place_of(start + frames)) + (2 * interpolation_reach) - first);
    AudioBuffer audio(source.channels(), frames);
    // Audio that is played faster loses what would lie above half the rate.
    const std::vector<Kernel>& kernels = kernels_for(std::min(1.0, std::round(32 / (1 - warp.slope)) / 32));
    // One kernel serves a whole run, so a run ends before the lag has moved by a hundredth of a frame.
    const auto longest =
        static_cast<std::int64_t>(std::clamp(0.008 / (std::abs(warp.slope) + 1e-12), 1.0, 1024.0));
    for (std::int64_t done = 0; done < frames; done += longest) {
        const std::int64_t run = std::min(longest, frames - done);
        const std::int64_t middle = run / 2;
        const std::int64_t place =
            std::llround((place_of(start + done + middle) - static_cast<double>(first + middle)) * phases);
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            interpolate(source.view().after((place / phases) - (interpolation_reach - 1)).channel(channel),
                        kernels[static_cast<std::size_t>(place % phases)],
                        audio.view().slice(done, run).channel(channel));
        }
    }
    return audio;
}

void smooth(std::span<float> samples) {
    const std::vector<float> was(samples.begin(), samples.end());
    std::ranges::fill(samples, 0);
    for (std::size_t i = 2; i + 2 < was.size(); ++i) {
        samples[i] = (was[i - 2] + was[i + 2] + (4 * (was[i - 1] + was[i + 1])) + (6 * was[i])) / 16;
    }
}

} // namespace tapline::harness
