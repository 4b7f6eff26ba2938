#pragma once

#include "clock/calls/virtual_time.hpp"

#include <algorithm>
#include <utility>

namespace tapline::programs {

/// Ends a run in which the virtual time has come to a stand. It counts processor time where it can, so that a
/// busy machine does not set it off.
class Watchdog {
public:
    /// `quiet` means that no thread has stopped since the last check, which is no fault yet.
    enum class Finding : std::uint8_t { none, quiet, spinning, stuck, timed_out };

    Watchdog(Time patience, std::optional<Time> timeout) : patience_(patience), timeout_(timeout) {}

    /// Call this now and then from the tracing thread. `program_time` is the program's processor time, and
    /// `sleeps_in_kernel` says that the running thread sleeps where no other may run meanwhile. It finds a
    /// program spinning only once.
    Finding check(Time virtual_time, Time program_time, std::uint64_t reports, bool sleeps_in_kernel) {
        timespec own{};
        ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &own);
        const Time total = program_time + time_of(own).value_or(Time{0});
        const auto real_time = std::chrono::steady_clock::now();
        // The total falls when a process ends.
        used_ = virtual_time == last_virtual_time_ ? used_ + std::max(total - last_total_, Time{0}) : Time{0};
        stuck_since_ = sleeps_in_kernel && reports == last_reports_ ? stuck_since_ : real_time;
        last_virtual_time_ = virtual_time;
        last_total_ = total;
        const bool is_quiet = std::exchange(last_reports_, reports) == reports;

        const bool is_late = timeout_ && real_time - start_ > *timeout_;
        const Time limit = is_late ? patience_ / 4 : patience_;
        if (has_found_spinning_) {
            return Finding::none;
        }
        if (used_ > limit) {
            has_found_spinning_ = true;
            return Finding::spinning;
        }
        if (real_time - stuck_since_ > limit) {
            return Finding::stuck;
        }
        if (is_late) {
            return Finding::timed_out;
        }
        return is_quiet ? Finding::quiet : Finding::none;
    }

    /// The processor time since the virtual time last moved.
    Time used() const { return used_; }

private:
    Time patience_;
    std::optional<Time> timeout_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::chrono::steady_clock::time_point stuck_since_ = start_;
    Time used_{0};
    Time last_virtual_time_{0};
    Time last_total_{0};
    std::uint64_t last_reports_ = 0;
    bool has_found_spinning_ = false;
};

} // namespace tapline::programs
