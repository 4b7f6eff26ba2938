#pragma once

#include "graph/render/schedule.hpp"

namespace tapline {

/// Hands schedules from the controlling thread to the one that renders, which never waits and never frees
/// one.
class ScheduleRelay {
public:
    /// [any thread] Whether the engine has been started.
    explicit operator bool() const noexcept { return current_.load() != nullptr; }
    /// The schedule that last rendered, or the first. The controlling thread may use it, or one that holds
    /// the render lock.
    Schedule& current() const noexcept { return *current_; }
    /// [setup] Every schedule that is rendering or may yet render.
    std::span<const std::unique_ptr<Schedule>> all() const { return owned_; }

    /// [setup] Makes this the schedule of the next render call to begin, and frees those that are done with.
    void offer(std::unique_ptr<Schedule> schedule) {
        Schedule* newest = owned_.emplace_back(std::move(schedule)).get();
        if (owned_.size() == 1) {
            current_ = newest;
            return;
        }
        const Schedule* passed_over = offered_.exchange(newest);
        owned_.erase(owned_.begin(),
                     std::ranges::find(owned_, current_.load(), &std::unique_ptr<Schedule>::get));
        std::erase_if(owned_, [&](const auto& each) { return each.get() == passed_over; });
    }

    /// [render] Moves on to the schedule on offer, if there is one. It needs the render lock.
    Schedule& newest(SampleTime time) noexcept {
        if (offered_.load() != nullptr) {
            Schedule* next = offered_.exchange(nullptr);
            next->take_over(*current_, time);
            current_ = next;
        }
        return *current_;
    }

    /// [setup] Frees every schedule. It needs the render lock.
    void clear() noexcept {
        current_ = offered_ = nullptr;
        owned_.clear();
    }

private:
    /// The oldest comes first.
    std::vector<std::unique_ptr<Schedule>> owned_;
    std::atomic<Schedule*> current_ = nullptr;
    std::atomic<Schedule*> offered_ = nullptr;
};

} // namespace tapline
