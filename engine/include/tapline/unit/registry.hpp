#pragma once

/// \file
/// A registry makes units by name. To use your own beside the built-in ones, copy theirs:
///
///     Registry registry = builtin_units();
///     registry.add<Comb>();
///     const std::unique_ptr<Unit> comb = registry.make("comb", {{"mix", 0.5}});

#include <tapline/unit/unit.hpp>

#include <deque>
#include <future>

namespace tapline {

/// The unit types that can be made by name, in any letter case. Any number of threads may call its `const`
/// functions at once, but none during an `add`. No call is for the render path.
class Registry {
public:
    /// Makes one unit, from settings that have been checked and have their defaults filled in.
    using Factory = std::function<std::unique_ptr<Unit>(const Settings&)>;

    /// Adds a type, with a field `preset` if it has presets. Throws `duplicate_name` if the type or the
    /// component is taken.
    void add(UnitDescription description, Factory factory);

    /// Adds a class that has a static `describe()` and a constructor that takes `Settings`, with the same
    /// error.
    template <typename Type>
    void add() {
        add(Type::describe(), [](const Settings& settings) { return std::make_unique<Type>(settings); });
    }

    /// Adds each of the other's types. Throws `duplicate_name` at the first that is taken, and keeps those
    /// before it.
    void add(const Registry& other);

    /// The name of every type, in the order added.
    std::vector<std::string> types() const;
    /// The types whose component matches the pattern, where a code that is left out matches any.
    std::vector<std::string> search(const Component& pattern) const;
    /// A type's description, which lasts as long as the registry. Throws `unknown_type`, with the nearest
    /// name.
    const UnitDescription& describe(std::string_view type) const;
    /// Makes a unit. A `preset` among the settings gives the values that they leave out. Throws
    /// `unknown_type`, what `Settings::checked` throws, and what the unit's constructor throws.
    std::unique_ptr<Unit> make(std::string_view type, const Settings& settings = {}) const;
    /// Makes a unit of the first type that `search` finds. Throws `unknown_type` if there is none, and
    /// otherwise as above.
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
