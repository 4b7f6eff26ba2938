#pragma once

#include <tapline/unit/hosted_unit.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <memory>

namespace tapline {

/// The latest frames at which a unit's output did not follow on from the frame before. Processing taps
/// downstream start a new stream there.
class JumpLog {
public:
    JumpLog() { clear(); }

    /// [render] A jump must be added no later than the call that renders its frame.
    void add(SampleTime at) noexcept { recent_.at(added_++ % recent_.size()) = at; }
    /// [render] Forgets every jump.
    void clear() noexcept { std::ranges::fill(recent_, SampleTime::never()); }

    /// [any thread] The first jump that is later than `time`, or never.
    SampleTime next_after(SampleTime time) const noexcept {
        SampleTime next = SampleTime::never();
        for (const SampleTime at : recent_) {
            next = at > time ? std::min(next, at) : next;
        }
        return next;
    }

private:
    std::array<std::atomic<SampleTime>, 128> recent_;
    std::size_t added_ = 0;
};

/// [setup] Gives a unit such a log, for as long as it lives.
JumpLog& start_jump_log(HostedUnit& unit);
/// Returns null for a unit that keeps none. A tap may hold the log for longer than the unit lives.
std::shared_ptr<const JumpLog> jump_log_of(const HostedUnit& unit) noexcept;

} // namespace tapline
