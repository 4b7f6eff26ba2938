#include "calibration.hpp"

#include <array>

namespace tapline {

void run_calibration_workload() {
    constexpr std::size_t frames = 4096;
    constexpr std::size_t taps = 32;
    static std::array<float, frames + taps> signal;
    static std::array<float, frames> sums;
    // A volatile input and output keep the compiler from folding the work away.
    static volatile float outside = 0.25F;
    const float gain = outside;

    // The speed of a recursive filter is bound by the latency of its operations.
    unsigned noise = 1;
    float first = 0;
    float second = 0;
    for (float& sample : signal) {
        noise = (noise * 1'664'525U) + 1'013'904'223U;
        sample = (static_cast<float>(noise >> 16U) * gain) + (first * 0.9F) - (second * 0.4F);
        second = first;
        first = sample;
    }
    // The speed of an FIR filter is bound by their throughput.
    sums.fill(0);
    for (std::size_t tap = 0; tap < taps; ++tap) {
        for (std::size_t frame = 0; frame < frames; ++frame) {
            sums[frame] += signal[frame + tap] * gain;
        }
    }
    outside = sums[noise % frames] == 0 ? 0.5F : 0.25F;
}

} // namespace tapline
