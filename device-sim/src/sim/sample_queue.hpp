#pragma once

#include <span>
#include <vector>

namespace tapline {

/// One channel's samples, first in and first out. It allocates only when it holds more than it ever has.
class SampleQueue {
public:
    /// Starts with `silence` zeros, and with room for as many samples as `room` beside them.
    SampleQueue(std::size_t silence, std::size_t room) {
        samples_.reserve(2 * (silence + room));
        samples_.resize(silence);
    }

    /// The samples that wait, from the oldest. They stay valid until the next change.
    std::span<const float> waiting() const { return std::span{samples_}.subspan(taken_); }

    void push(std::span<const float> samples) {
        samples_.insert(samples_.end(), samples.begin(), samples.end());
    }

    void pop(std::size_t count) {
        taken_ += count;
        if (2 * taken_ >= samples_.size()) {
            samples_.erase(samples_.begin(), samples_.begin() + static_cast<std::ptrdiff_t>(taken_));
            taken_ = 0;
        }
    }

private:
    std::vector<float> samples_;
    std::size_t taken_ = 0;
};

} // namespace tapline
