#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/vst3_lists.hpp"

#include <algorithm>

namespace tapline::vst3 {

v3_result Queue::get_point(std::int32_t index, std::int32_t* frame, double* value) {
    if (index < 0 || index >= count_) {
        return V3_INVALID_ARG;
    }
    const Point* point = &(*points_)[first_];
    for (; index > 0; --index) {
        point = &(*points_)[point->next];
    }
    answer(frame, point->frame);
    return answer(value, point->value);
}

v3_result Queue::add_point(std::int32_t frame, double value, std::int32_t* index) {
    if (points_->size() < points_->capacity()) {
        (count_ == 0 ? first_ : last()->next) = points_->size();
        last_ = points_->size();
        points_->emplace_back();
        ++count_;
    }
    Point* point = last();
    if (point == nullptr) {
        return V3_NOMEM;
    }
    *point = {frame, value};
    return answer(index, count_ - 1);
}

Queue* Changes::get(std::int32_t index) {
    return index >= 0 && index < get_count() ? &queues_[static_cast<std::size_t>(index)] : nullptr;
}

Queue* Changes::add(const v3_param_id* id, std::int32_t* index) {
    Queue* queue = find(*id);
    queue = queue == nullptr ? open(*id) : queue;
    answer(index, queue == nullptr ? -1 : queue - queues_.data());
    return queue;
}

void Changes::reserve(std::size_t queues, std::size_t points) {
    queues_.reserve(queues);
    points_.reserve(points);
}

void Changes::clear() {
    queues_.clear();
    points_.clear();
}

Queue* Changes::find(v3_param_id id) {
    for (std::size_t index = queues_.size(); index-- > 0;) {
        if (queues_[index].get_id() == id) {
            return &queues_[index];
        }
    }
    return nullptr;
}

Queue* Changes::open(v3_param_id id) {
    return queues_.size() < queues_.capacity() ? &queues_.emplace_back(id, points_) : nullptr;
}

void Changes::jump(v3_param_id id, std::int32_t frame, double from, double to) {
    Queue* queue = find(id);
    Queue::Point* last = queue == nullptr ? nullptr : queue->last();
    if (last != nullptr && last->frame == frame) {
        last->value = to;
        return;
    }
    if (from != to && frame - 1 > (last == nullptr ? -1 : last->frame)) {
        append(id, frame - 1, last == nullptr ? from : last->value);
    }
    append(id, frame, to);
}

void Changes::append(v3_param_id id, std::int32_t frame, double value) {
    if (Queue* queue = add(&id, nullptr); queue != nullptr) {
        queue->add_point(frame, value, nullptr);
    }
}

void Changes::append_in_order(v3_param_id id, std::int32_t frame, double value) {
    const auto reaches_frame = [&](Queue& later) {
        return later.last() != nullptr && later.last()->frame == frame;
    };
    if (Queue* own = find(id);
        own != nullptr && std::any_of(own + 1, queues_.data() + queues_.size(), reaches_frame)) {
        open(id);
    }
    append(id, frame, value);
}

v3_result Events::get(std::int32_t index, v3_event* event) {
    return index >= 0 && index < get_count() ? answer(event, events_[static_cast<std::size_t>(index)])
                                             : V3_INVALID_ARG;
}

v3_result Events::add(const v3_event* event) {
    const bool has_bytes = event->type == V3_EVENT_DATA;
    if (events_.size() == events_.capacity() ||
        (has_bytes && bytes_.size() + event->data.size + 2 > bytes_.capacity())) {
        return V3_NOMEM;
    }
    events_.push_back(*event);
    if (has_bytes) {
        bytes_.push_back(0xF0);
        events_.back().data.bytes = bytes_.data() + bytes_.size();
        bytes_.insert(bytes_.end(), event->data.bytes, event->data.bytes + event->data.size);
        bytes_.push_back(0xF7);
    }
    return V3_OK;
}

void Events::reserve(std::size_t events, std::size_t bytes) {
    events_.reserve(events);
    bytes_.reserve(bytes);
}

void Events::clear() {
    events_.clear();
    bytes_.clear();
}

std::span<const std::uint8_t> Events::whole_message(const v3_event_data& data) {
    const std::span bytes{data.bytes, data.size};
    // Some plugins send other MIDI messages as data too, and those are whole.
    if (!bytes.empty() && bytes.front() >= 0x80 && bytes.front() != 0xF0) {
        return bytes;
    }
    const bool has_start = !bytes.empty() && bytes.front() == 0xF0;
    const bool has_end = !bytes.empty() && bytes.back() == 0xF7;
    return {data.bytes - (has_start ? 0 : 1), data.bytes + data.size + (has_end ? 0 : 1)};
}

} // namespace tapline::vst3

#endif
