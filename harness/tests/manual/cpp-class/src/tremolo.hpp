#pragma once

#include <cmath>
#include <numbers>

/// The reader's class, which knows nothing of Tapline: a stereo tremolo at 5 Hz.
class Tremolo {
public:
    void prepare(double sample_rate) { step_ = 2 * std::numbers::pi * 5 / sample_rate; }
    void reset() { phase_ = 0; }
    void set_depth(double depth) { depth_ = depth; }

    void process(float** channels, int frames) {
        for (int frame = 0; frame < frames; ++frame) {
            const auto gain = static_cast<float>(1 - (depth_ * 0.5 * (1 - std::cos(phase_))));
            channels[0][frame] *= gain;
            channels[1][frame] *= gain;
            phase_ = std::fmod(phase_ + step_, 2 * std::numbers::pi);
        }
    }

private:
    double step_ = 0;
    double phase_ = 0;
    double depth_ = 0;
};
