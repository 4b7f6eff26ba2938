#pragma once

#include "clock/calls/system_call.hpp"

#include <algorithm>

namespace tapline::programs {

/// Notices that a thread waits by asking again and again. Time moves only while all threads sleep, so such a
/// thread is made to nap. It counts calls and never real time, so it decides alike on every run.
class BusyMeter {
public:
    /// Counts a call. Returns how long the thread must nap now, which is mostly 0.
    Time note(Effort effort, Time now) {
        if (effort == Effort::transfer) {
            // The calls around a transfer are no sign of waiting.
            score_ = busy_since_ ? -3 * busy_score : 0;
        }
        const int weight = weight_of(effort);
        follows_poll_ = weight > 0;
        if (busy_since_ && effort == Effort::device_error) {
            failing_since_ = errors_++ == 0 ? now : failing_since_;
            last_error_ = now;
        }
        score_ += busy_since_ && weight > 0 ? busy_score / polls_between_naps : weight;
        if (score_ < busy_score) {
            return Time{0};
        }
        score_ = 0;
        busy_since_ = busy_since_.value_or(now);
        // So a wait ends an eighth too late at most, and a long one is still quick to simulate.
        return std::clamp<Time>((now - *busy_since_) / 8, shortest_nap, longest_nap);
    }

    void note_sleep() { *this = {}; }

    /// Since when the thread has polled without sleeping, if it has.
    std::optional<Time> busy_since() const { return busy_since_; }
    /// Since when it has run into an error of the device without a pause, once that has lasted too long.
    std::optional<Time> spinning_since() const {
        const bool spins = errors_ >= 200 && last_error_ - failing_since_ >= std::chrono::milliseconds{250};
        return spins ? std::optional{failing_since_} : std::nullopt;
    }

private:
    static constexpr int busy_score = 32'768;
    static constexpr int polls_between_naps = 8;
    static constexpr std::chrono::microseconds shortest_nap{50};
    static constexpr std::chrono::microseconds longest_nap{500};

    /// A look at the clock between two pieces of work says little. Many in a row say more.
    int weight_of(Effort effort) const {
        switch (effort) {
        case Effort::device_poll:
        case Effort::device_error: return busy_score / 128;
        case Effort::poll: return follows_poll_ ? busy_score / 2048 : 1;
        default: return 0;
        }
    }

    std::optional<Time> busy_since_;
    Time failing_since_{0};
    Time last_error_{0};
    int errors_ = 0;
    int score_ = 0;
    bool follows_poll_ = false;
};

} // namespace tapline::programs
