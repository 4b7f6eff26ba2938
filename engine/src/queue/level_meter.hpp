#pragma once

#include "dsp/stable_math.hpp"

#include <tapline/queue/audio_queue.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tapline {

/// The levels of the last whole window, so that they do not depend on the sizes of the calls. Audio
/// beyond full scale reads as 1.
class LevelMeter {
public:
    explicit LevelMeter(std::size_t channels) : levels_(channels), sums_(channels) {}

    void add(ConstAudioView audio) {
        for (std::size_t frame = 0; frame < audio.frames().size(); ++frame) {
            const bool ends_window = ++frames_ % window == 0;
            for (std::size_t channel = 0; channel < sums_.size(); ++channel) {
                const float sample = audio.channel(channel)[frame];
                auto& [squares, peak] = sums_[channel];
                squares += double{sample} * sample;
                peak = std::max(peak, std::abs(sample));
                if (ends_window) {
                    levels_[channel] = {.average =
                                            static_cast<float>(std::min(1.0, std::sqrt(squares / window))),
                                        .peak = std::min(1.0F, peak)};
                    sums_[channel] = {};
                }
            }
        }
    }

    const std::vector<Level>& levels() const { return levels_; }

    /// The levels in decibels, where silence is -120.
    std::vector<Level> decibels() const {
        const auto convert = [](double level) {
            return static_cast<float>(20 * dsp::log(std::max(level, 1e-6)) / std::numbers::ln10);
        };
        std::vector<Level> all = levels_;
        for (Level& level : all) {
            level = {.average = convert(level.average), .peak = convert(level.peak)};
        }
        return all;
    }

private:
    static constexpr std::size_t window = 1024;

    std::vector<Level> levels_;
    /// Each channel's sum of squares and its peak, in the window so far.
    std::vector<std::pair<double, float>> sums_;
    std::size_t frames_ = 0;
};

} // namespace tapline
