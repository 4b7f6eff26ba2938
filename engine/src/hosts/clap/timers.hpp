#pragma once

#include "hosts/clap/api.hpp"

#include <tapline/core/time.hpp>

#include <algorithm>
#include <optional>
#include <vector>

namespace tapline::clap {

/// A plugin's periodic timers. They run on the frames rendered, so that each fires at the same frame in every
/// run.
class Timers {
public:
    /// Starts a timer at the present frame. The shortest period is 1 ms.
    clap_id add(std::uint32_t milliseconds) {
        timers_.push_back({.id = next_id_, .milliseconds = std::max(milliseconds, 1U), .start = now_});
        return next_id_++;
    }

    bool remove(clap_id id) {
        return std::erase_if(timers_, [&](const Timer& timer) { return timer.id == id; }) > 0;
    }

    /// Sets the clock to 0, for a new activation.
    void start(SampleRate rate) noexcept {
        hz_ = rate.hz();
        now_ = 0;
        rewind();
    }

    /// Begins every timer's period anew at the present frame.
    void rewind() noexcept {
        for (Timer& timer : timers_) {
            timer.start = now_;
            timer.ticks = 0;
        }
    }

    void advance_to(FrameCount now) noexcept { now_ = now; }

    std::optional<FrameCount> next_frame() const noexcept {
        const auto first = std::ranges::min_element(timers_, {}, [&](const Timer& one) { return due(one); });
        return first == timers_.end() ? std::nullopt : std::optional{due(*first)};
    }

    /// Returns a timer that is due, and moves it on by one period.
    std::optional<clap_id> take_due() noexcept {
        const auto timer = std::ranges::find_if(timers_, [&](const Timer& one) { return due(one) <= now_; });
        if (timer == timers_.end()) {
            return {};
        }
        ++timer->ticks;
        return timer->id;
    }

private:
    struct Timer {
        clap_id id = 0;
        std::int64_t milliseconds = 0;
        FrameCount start;
        std::int64_t ticks = 0;
    };

    /// Counting from the start keeps a period that is no whole number of frames from drifting.
    FrameCount due(const Timer& timer) const noexcept {
        return timer.start + FrameCount{(((timer.ticks + 1) * timer.milliseconds * hz_) + 999) / 1000};
    }

    std::vector<Timer> timers_;
    clap_id next_id_ = 0;
    std::int64_t hz_ = 1;
    FrameCount now_;
};

} // namespace tapline::clap
