#pragma once

#include <tapline/unit/unit.hpp>

#include <deque>

namespace tapline {

/// The unit types that can be made by name.
class Registry {
public:
    /// Receives checked settings.
    using Factory = std::function<std::unique_ptr<Unit>(const Settings&)>;

    /// Throws `duplicate_name` if the type is taken.
    void add(UnitDescription description, Factory factory);

    /// For a class with a static `describe()` and a constructor that takes `Settings`.
    template <typename Type>
    void add() {
        add(Type::describe(), [](const Settings& settings) { return std::make_unique<Type>(settings); });
    }

    /// In the order they were added.
    std::vector<std::string> types() const;
    /// Throws `unknown_type`, with the nearest name.
    const UnitDescription& describe(std::string_view type) const;
    /// Checks the settings against the type's fields first.
    std::unique_ptr<Unit> make(std::string_view type, const Settings& settings = {}) const;

private:
    struct Entry {
        UnitDescription description;
        Factory factory;
    };

    const Entry* find(std::string_view type) const;
    const Entry& entry(std::string_view type) const;

    std::deque<Entry> entries_;
};

} // namespace tapline
