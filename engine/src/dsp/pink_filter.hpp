#pragma once

#include <span>
#include <vector>

namespace tapline::dsp {

/// Turns uniform white noise of peak 1 into noise that falls 3 dB an octave, with an RMS of an eighth.
class PinkFilter {
public:
    explicit PinkFilter(double rate);

    void process(std::span<float> samples) noexcept;
    void clear() noexcept;

private:
    struct Section {
        double zero;
        double pole;
        double state = 0;
    };

    std::vector<Section> sections_;
    double gain_ = 1;
};

} // namespace tapline::dsp
