#include "unit/event_queue.hpp"

#include <algorithm>

namespace tapline {
namespace {

std::pair<SampleTime, std::uint64_t> place(const Event& event) {
    return {event.change.at, event.order};
}

} // namespace

void EventQueue::plan(const Event& event) {
    planned_.push_back(event);
    planned_.back().order = planned_.size();
}

void EventQueue::prepare(std::size_t live_capacity) {
    if (!std::ranges::is_sorted(planned_, {}, place)) {
        std::ranges::sort(planned_, {}, place);
    }
    inbox_ = std::vector<Slot>(live_capacity);
    live_.clear();
    live_.reserve(live_capacity);
    waiting_ = 0;
    posted_ = collected_ = 0;
}

bool EventQueue::post(const Event& event) noexcept {
    if (waiting_.fetch_add(1) >= inbox_.size()) {
        --waiting_;
        return false;
    }
    const std::uint64_t order = posted_++;
    Slot& slot = inbox_[order % inbox_.size()];
    slot.event = event;
    slot.event.order = order;
    slot.ready.store(true, std::memory_order_release);
    return true;
}

void EventQueue::collect() noexcept {
    for (; collected_ != posted_.load(std::memory_order_relaxed); ++collected_) {
        Slot& slot = inbox_[collected_ % inbox_.size()];
        if (!slot.ready.load(std::memory_order_acquire)) {
            return;
        }
        live_.push_back(slot.event);
        std::ranges::push_heap(live_, std::greater{}, place);
        slot.ready.store(false, std::memory_order_relaxed);
    }
}

SampleTime EventQueue::next_planned_time() const noexcept {
    return next_planned_ < planned_.size() ? planned_[next_planned_].change.at : SampleTime::never();
}

SampleTime EventQueue::next_time() const noexcept {
    return live_.empty() ? next_planned_time() : std::min(next_planned_time(), live_.front().change.at);
}

Event EventQueue::pop() noexcept {
    if (live_.empty() || next_planned_time() <= live_.front().change.at) {
        return planned_[next_planned_++];
    }
    std::ranges::pop_heap(live_, std::greater{}, place);
    const Event event = live_.back();
    live_.pop_back();
    --waiting_;
    return event;
}

void EventQueue::rewind() noexcept {
    collect();
    waiting_ -= live_.size();
    live_.clear();
    next_planned_ = 0;
}

} // namespace tapline
