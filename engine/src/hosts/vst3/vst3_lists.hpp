#pragma once

#include "hosts/vst3/vst3_interfaces.hpp"

#include <span>
#include <vector>

/// The lists of changes and events that go with a call of `process`. None grows past what it has reserved,
/// so filling one does not allocate.

namespace tapline::vst3 {

// NOLINTBEGIN(*-virtual-class-destructor)
TAPLINE_BEGIN_VST3_OBJECTS

/// The values of one parameter, in the order of time.
class Queue final : public Object {
public:
    struct Point {
        std::int32_t frame = 0;
        double value = 0;
        /// The place of this queue's next point.
        std::size_t next = 0;
    };

    /// All queues of a list keep their points in one vector.
    Queue(v3_param_id id, std::vector<Point>& points)
        : Object(v3_param_value_queue_iid), id_(id), points_(&points) {}

    virtual v3_param_id get_id() { return id_; }
    virtual std::int32_t get_point_count() { return count_; }
    virtual v3_result get_point(std::int32_t index, std::int32_t* frame, double* value);
    /// Without room, the point replaces the last, so that the parameter still ends at the right value.
    virtual v3_result add_point(std::int32_t frame, double value, std::int32_t* index);

    /// Returns null if there is no point.
    Point* last() { return count_ == 0 ? nullptr : &(*points_)[last_]; }

private:
    v3_param_id id_;
    std::vector<Point>* points_;
    std::size_t first_ = 0;
    std::size_t last_ = 0;
    std::int32_t count_ = 0;
};

class Changes final : public Object {
public:
    Changes() : Object(v3_param_changes_iid) {}

    virtual std::int32_t get_count() { return static_cast<std::int32_t>(queues_.size()); }
    virtual Queue* get(std::int32_t index);
    /// Returns the parameter's queue, which is made if there is none, or null without room.
    virtual Queue* add(const v3_param_id* id, std::int32_t* index);

    void reserve(std::size_t queues, std::size_t points);
    void clear();
    std::span<Queue> queues() { return queues_; }
    /// Returns the parameter's last queue, or null.
    Queue* find(v3_param_id id);

    /// Makes a parameter jump, in place of any other jump at that frame. A plugin draws a line from each
    /// point to the next, so a point at the frame before holds the old value.
    void jump(v3_param_id id, std::int32_t frame, double from, double to);
    /// Adds a point after those that the parameter has, even at the same frame.
    void append(v3_param_id id, std::int32_t frame, double value);
    /// Adds a point that a plugin, reading queue by queue, meets after all others of its frame. The parameter
    /// gets a second queue if nothing else gives that order.
    void append_in_order(v3_param_id id, std::int32_t frame, double value);

private:
    Queue* open(v3_param_id id);

    std::vector<Queue> queues_;
    std::vector<Queue::Point> points_;
};

class Events final : public Object {
public:
    Events() : Object(v3_event_list_iid) {}

    virtual std::int32_t get_count() { return static_cast<std::int32_t>(events_.size()); }
    virtual v3_result get(std::int32_t index, v3_event* event);
    /// Also copies the bytes of a system exclusive message, which may be gone when the call returns, and
    /// puts F0 before the copy and F7 after it.
    virtual v3_result add(const v3_event* event);

    void reserve(std::size_t events, std::size_t bytes);
    void clear();
    std::span<const v3_event> all() const { return events_; }
    /// Returns a listed data event's bytes from F0 to F7. Plugins differ on whether those two belong to it.
    static std::span<const std::uint8_t> whole_message(const v3_event_data& data);

private:
    std::vector<v3_event> events_;
    std::vector<std::uint8_t> bytes_;
};

TAPLINE_END_VST3_OBJECTS
// NOLINTEND(*-virtual-class-destructor)

} // namespace tapline::vst3
