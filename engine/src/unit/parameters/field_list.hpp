#pragma once

#include <tapline/unit/events.hpp>
#include <tapline/unit/settings.hpp>

#include <atomic>
#include <unordered_map>

namespace tapline {

/// The descriptions of a unit's parameters. While the list is shared, one thread may add to it and change it
/// as others read it without a lock: a change goes into a copy, and the old one stays until nobody reads it.
class FieldList {
public:
    /// [any thread] Keeps all that the list returns valid for as long as it lives.
    class Reading {
    public:
        explicit Reading(const FieldList& list) noexcept : readers_(list.readers_) { ++readers_; }
        Reading(const Reading&) = delete;
        Reading& operator=(const Reading&) = delete;
        ~Reading() { --readers_; }

    private:
        std::atomic<int>& readers_;
    };

    /// [any thread] Without a `Reading`, what these return lasts until the next [setup] call.
    std::span<const Field> all() const noexcept {
        // The size is read first, so that the data is at least as new.
        const std::size_t size = size_;
        return {data_.load(), size};
    }
    const Field& operator[](ParameterId id) const noexcept { return all()[static_cast<std::size_t>(id)]; }
    /// [any thread] Whether the id has a place, as that of a removed parameter still has.
    bool has_place_for(ParameterId id) const noexcept { return static_cast<std::size_t>(id) < size_; }
    /// [any thread] Finds a parameter that is not removed by its exact name.
    std::optional<ParameterId> find(std::string_view name) const;

    /// [setup] These three change the list.
    void add(Field field);
    void replace(ParameterId id, Field field);
    void set_shared(bool is_shared) noexcept;

private:
    void move_to_a_copy(std::size_t capacity);
    void free_unread_copies() noexcept;

    std::atomic<const Field*> data_ = nullptr;
    std::atomic<std::size_t> size_ = 0;
    mutable std::atomic<int> readers_ = 0;
    bool is_shared_ = false;
    std::vector<Field> fields_;
    std::vector<std::vector<Field>> old_copies_;
    /// A short cut for `find`. It lacks the names that were given while the list was shared.
    std::unordered_map<std::string, ParameterId> ids_;
};

} // namespace tapline
