#pragma once

#include <tapline/unit/unit.hpp>

#include <deque>
#include <future>

namespace tapline {

/// The unit types that can be made by name.
class Registry {
public:
    /// Receives checked settings.
    using Factory = std::function<std::unique_ptr<Unit>(const Settings&)>;

    /// Throws `duplicate_name` if the type or the component is taken.
    void add(UnitDescription description, Factory factory);

    /// For a class with a static `describe()` and a constructor that takes `Settings`.
    template <typename Type>
    void add() {
        add(Type::describe(), [](const Settings& settings) { return std::make_unique<Type>(settings); });
    }

    /// Adds each of the other's types.
    void add(const Registry& other);

    /// In the order they were added.
    std::vector<std::string> types() const;
    /// The types whose component matches the pattern, where a code that is left out matches any.
    std::vector<std::string> search(const Component& pattern) const;
    /// Throws `unknown_type`, with the nearest name.
    const UnitDescription& describe(std::string_view type) const;
    /// Checks the settings against the type's fields first. A `preset` gives the values that they leave out.
    std::unique_ptr<Unit> make(std::string_view type, const Settings& settings = {}) const;
    /// The first match of `search`.
    std::unique_ptr<Unit> make(const Component& pattern, const Settings& settings = {}) const;
    /// Makes the unit on another thread. The future throws what `make` would; the registry need not outlive
    /// it.
    std::future<std::unique_ptr<Unit>> make_async(const Component& pattern, Settings settings = {}) const;

private:
    struct Entry {
        UnitDescription description;
        Factory factory;
    };

    void require_new(const UnitDescription& description) const;
    const Entry* find(std::string_view type) const;
    const Entry& entry(std::string_view type) const;

    std::deque<Entry> entries_;
};

} // namespace tapline
