#include "unit/hosting/event_queue.hpp"

#include <algorithm>

namespace tapline {
namespace {

constexpr std::size_t long_midi_slots = 16;
constexpr std::size_t request_slots = 32;

std::pair<SampleTime, Order> time_and_order(const Event& event) {
    return {event.at, event.order};
}

bool is_immediate(SampleTime at) {
    return at - SampleTime::immediately() < std::int64_t{1} << 60;
}

/// Turns `SampleTime::immediately()` plus an offset into a frame. Any other time stays as it is.
SampleTime absolute_time(SampleTime at, SampleTime now) {
    return is_immediate(at) ? now + (at - SampleTime::immediately()) : at;
}

/// Copies short MIDI into the event. Returns the action if its MIDI is too long for that.
action::Midi* copy_short_midi(Event& event) {
    auto* midi = std::get_if<action::Midi>(&event.action);
    if (midi != nullptr && midi->bytes.size() <= event.short_midi.size()) {
        std::ranges::copy(midi->bytes, event.short_midi.begin());
        return nullptr;
    }
    return midi;
}

} // namespace

void EventQueue::plan(Event event) {
    if (action::Midi* midi = copy_short_midi(event)) {
        midi->bytes = planned_midi_.emplace_back(midi->bytes.begin(), midi->bytes.end());
    }
    event.is_immediate = is_immediate(event.at);
    event.at = absolute_time(event.at, SampleTime{0});
    event.is_planned = true;
    event.order = planned_.size();
    planned_.push_back(event);
}

void EventQueue::prepare(std::size_t live_capacity, std::size_t long_midi_bytes) {
    if (!std::ranges::is_sorted(planned_, {}, time_and_order)) {
        std::ranges::sort(planned_, {}, time_and_order);
    }
    capacity_ = live_capacity;
    inbox_ = std::vector<Slot>(live_capacity > 0 ? live_capacity + request_slots : 0);
    long_midi_ = std::vector<LongMidi>(live_capacity > 0 && long_midi_bytes > 0 ? long_midi_slots : 0);
    for (LongMidi& slot : long_midi_) {
        slot.bytes.resize(long_midi_bytes);
    }
    live_.clear();
    live_.reserve(inbox_.size());
    waiting_ = waiting_requests_ = 0;
    last_posted_ = 0;
    posted_ = collected_ = 0;
}

bool EventQueue::keep_long_midi(action::Midi& midi) noexcept {
    for (LongMidi& slot : long_midi_) {
        if (midi.bytes.size() <= slot.bytes.size() && !slot.taken.exchange(true)) {
            std::ranges::copy(midi.bytes, slot.bytes.begin());
            midi.bytes = MidiBytes{slot.bytes}.first(midi.bytes.size());
            return true;
        }
    }
    return false;
}

bool EventQueue::post(Event event) noexcept {
    action::Midi* long_midi = copy_short_midi(event);
    if (waiting_.fetch_add(1) >= capacity_ || (long_midi != nullptr && !keep_long_midi(*long_midi))) {
        --waiting_;
        return false;
    }
    event.is_immediate = is_immediate(event.at);
    last_posted_ = event.order = next_order();
    put_in_inbox(event);
    return true;
}

void EventQueue::keep_place_of(ChangeRequest& request, const Action& old) noexcept {
    const Order order = request.order();
    if (order >= last_posted_) {
        return;
    }
    if (waiting_requests_.fetch_add(1) < request_slots && request.take_before(order + 1)) {
        put_in_inbox({.at = SampleTime::immediately(),
                      .action = old,
                      .was_request = true,
                      .is_immediate = true,
                      .order = order});
    } else {
        --waiting_requests_;
    }
}

void EventQueue::put_in_inbox(const Event& event) noexcept {
    Slot& slot = inbox_[posted_++ % inbox_.size()];
    slot.event = event;
    slot.ready.store(true, std::memory_order_release);
}

bool EventQueue::empty_inbox(SampleTime now) noexcept {
    for (; collected_ != posted_.load(std::memory_order_relaxed); ++collected_) {
        Slot& slot = inbox_[collected_ % inbox_.size()];
        if (!slot.ready.load(std::memory_order_acquire)) {
            return false;
        }
        live_.push_back(slot.event);
        // Late events all happen now, and among themselves in the order scheduled.
        live_.back().at = std::max(absolute_time(slot.event.at, now), now);
        std::ranges::push_heap(live_, std::greater{}, time_and_order);
        slot.ready.store(false, std::memory_order_relaxed);
    }
    return true;
}

Event EventQueue::pop() noexcept {
    if (live_.empty() || next_planned_time() <= live_.front().at) {
        return planned_[next_planned_++];
    }
    std::ranges::pop_heap(live_, std::greater{}, time_and_order);
    const Event event = live_.back();
    live_.pop_back();
    free_slot_of(event);
    return event;
}

void EventQueue::finish(const Event& event) noexcept {
    if (const auto* midi = std::get_if<action::Midi>(&event.action)) {
        for (LongMidi& slot : long_midi_) {
            if (event.midi_bytes(*midi).data() == slot.bytes.data()) {
                slot.taken = false;
            }
        }
    }
}

void EventQueue::move_immediates(FrameCount distance) noexcept {
    for (Event& event : live_) {
        event.at += event.is_immediate ? distance : 0;
    }
    std::ranges::make_heap(live_, std::greater{}, time_and_order);
}

void EventQueue::drop_collected(bool keeps_immediates) noexcept {
    std::erase_if(live_, [&](const Event& event) {
        const bool is_kept = keeps_immediates && event.is_immediate;
        if (!is_kept) {
            finish(event);
            free_slot_of(event);
        }
        return !is_kept;
    });
    std::ranges::make_heap(live_, std::greater{}, time_and_order);
}

Order EventQueue::earliest_order() const noexcept {
    return live_.empty() ? after_all_orders : std::ranges::min(live_, {}, &Event::order).order;
}

} // namespace tapline
