#pragma once

#include <tapline/core/time.hpp>

#include <atomic>
#include <vector>

namespace tapline {

/// The latency of a unit at each recent frame of its output, for those who line other audio up with it.
class LatencyHistory {
public:
    /// A delay that makes up for a latency can grow by this many frames while it runs.
    static constexpr FrameCount most_growth = 1 << 17;

    struct Change {
        SampleTime at;
        double frames = 0;
    };

    /// [setup] Sets the latency with which each run starts.
    void start_at(double frames) noexcept;
    /// [setup] Makes room for a change at every frame of two blocks.
    void reserve(FrameCount max_frames);
    /// [render] Forgets every change.
    void rewind() noexcept;
    /// [render] Changes must come in the order of their frames.
    void add(const Change& change) noexcept;

    double initial() const noexcept { return initial_; }
    /// [any thread]
    double latest() const noexcept { return latest_.load(std::memory_order_relaxed); }
    /// [render] How many changes this run has had.
    std::size_t count() const noexcept { return count_; }
    /// [render] One of the changes that there is room for, by its number in this run.
    const Change& change(std::size_t number) const noexcept { return recent_[number % recent_.size()]; }
    /// [render] The latency at a frame, and the frame of the next change that is known.
    std::pair<double, SampleTime> at(SampleTime time) const noexcept;

private:
    double initial_ = 0;
    std::atomic<double> latest_ = 0;
    std::size_t count_ = 0;
    std::vector<Change> recent_;
};

/// Whether a unit can mean this latency.
inline bool is_sound_latency(double frames) noexcept {
    return frames >= 0 && frames <= 1 << 24;
}

} // namespace tapline
