#pragma once

#include <algorithm>
#include <vector>

/// The code under test, which knows nothing of Tapline: a mono echo every 10 ms.
class Echo {
public:
    void prepare(double rate) { line_.assign(static_cast<std::size_t>(rate / 100), 0); }
    void reset() { std::ranges::fill(line_, 0); }
    void set_feedback(double feedback) { feedback_ = static_cast<float>(feedback); }

    void process(float** channels, int frames) {
        for (int i = 0; i < frames; ++i, place_ = (place_ + 1) % line_.size()) {
            line_[place_] = channels[0][i] += feedback_ * line_[place_];
        }
    }

private:
    std::vector<float> line_;
    std::size_t place_ = 0;
    float feedback_ = 0;
};
