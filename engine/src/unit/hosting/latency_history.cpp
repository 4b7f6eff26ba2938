#include "unit/latency_history.hpp"

namespace tapline {

void LatencyHistory::start_at(double frames) noexcept {
    initial_ = frames;
    rewind();
}

void LatencyHistory::reserve(FrameCount max_frames) {
    recent_.resize((2 * max_frames.size()) + 2);
    rewind();
}

void LatencyHistory::rewind() noexcept {
    count_ = 0;
    latest_.store(initial_, std::memory_order_relaxed);
}

void LatencyHistory::add(const Change& change) noexcept {
    recent_[count_++ % recent_.size()] = change;
    latest_.store(change.frames, std::memory_order_relaxed);
}

std::pair<double, SampleTime> LatencyHistory::at(SampleTime time) const noexcept {
    SampleTime next = SampleTime::never();
    for (std::size_t left = count_; left > 0; --left) {
        const Change& known = change(left - 1);
        if (const bool is_oldest_kept = count_ - left + 1 == recent_.size();
            known.at <= time || is_oldest_kept) {
            return {known.frames, next};
        }
        next = known.at;
    }
    return {initial_, next};
}

} // namespace tapline
