#pragma once

/// \file
/// A registry makes units by name. To use your own beside the built-in ones, copy theirs:
///
///     Registry registry = builtin_units();
///     registry.add<Comb>();
///     const std::unique_ptr<Unit> comb = registry.make("comb", {{"mix", 0.5}});

#include <tapline/unit/unit.hpp>

#include <deque>
#include <filesystem>
#include <future>

namespace tapline {

/// Whether a unit, or a registered type, is an instrument or an effect that takes MIDI. Its component's type
/// decides. Without one, it is if it takes MIDI and has an audio output.
bool is_music_device_or_effect(const UnitDescription& description) noexcept;

/// Where a type's code is, which decides whether another process can make it too.
struct UnitSource {
    enum class Kind : std::uint8_t {
        /// Only this program has it.
        program,
        /// It is a built-in unit, or one of `add_hosts`.
        tapline,
        module,
    };

    Kind kind = Kind::program;
    /// The absolute path of the module.
    std::filesystem::path module;
};

/// Where a unit is made: `in_process()`, or `out_of_process()` from hosts/isolation.hpp.
struct Loading {
    /// Makes the unit from its type, its source and unchecked settings. If it is empty, the factory does.
    std::function<std::unique_ptr<Unit>(const std::string&, const UnitSource&, const Settings&)> make;
};

/// The option to make a unit in this process, which is the default.
inline Loading in_process() {
    return {};
}

/// The unit types that can be made by name, in any letter case. Any number of threads may call its `const`
/// functions at once, but none during an `add`. No call is for the render path.
class Registry {
public:
    /// Makes one unit, from settings that have been checked and have their defaults filled in.
    using Factory = std::function<std::unique_ptr<Unit>(const Settings&)>;

    /// Gets the unit, or else the error. An exception that is no `Error` comes as `unit_failed`.
    using Completion = std::function<void(std::unique_ptr<Unit>, std::optional<Error>)>;

    /// Adds a type, with a field `preset` if it has presets. If the description has an identity, each unit
    /// reports that one, whatever the factory has made. Throws `duplicate_name` if the type or the
    /// component is taken.
    void add(UnitDescription description, Factory factory);

    /// Adds a class that has a static `describe()` and a constructor that takes `Settings`, with the same
    /// error.
    template <typename Type>
    void add() {
        add(Type::describe(), [](const Settings& settings) { return std::make_unique<Type>(settings); });
    }

    /// Adds such a class under another name and identity, so that one class can serve as several components.
    /// A constructor that takes an `Identity` after its `Settings` learns which one is being made.
    template <typename Type>
    void add(const std::string& type, const Identity& identity) {
        UnitDescription description = Type::describe();
        description.type = type;
        description.identity = identity;
        add(std::move(description), [=](const Settings& settings) {
            if constexpr (std::constructible_from<Type, const Settings&, const Identity&>) {
                return std::make_unique<Type>(settings, identity);
            } else {
                return std::make_unique<Type>(settings);
            }
        });
    }

    /// Adds each of the other's types. Throws `duplicate_name` at the first that is taken, and keeps those
    /// before it.
    void add(const Registry& other);

    /// Says where a type's code is. `builtin_units`, `add_hosts` and `add_module` do this for theirs. Throws
    /// `unknown_type`.
    void set_source(std::string_view type, UnitSource source);

    /// The name of every type, in the order added.
    std::vector<std::string> types() const;
    /// The types whose component matches the pattern, where a code that is left out matches any.
    std::vector<std::string> search(const Component& pattern) const;
    /// A type's description, which lasts as long as the registry. Throws `unknown_type`, with the nearest
    /// name.
    const UnitDescription& describe(std::string_view type) const;
    /// Makes a unit. A `preset` among the settings gives the values that they leave out. Throws
    /// `unknown_type`, `unsupported` for a type that `requires_async`, what `Settings::checked` throws, and
    /// what the unit's constructor throws.
    std::unique_ptr<Unit> make(std::string_view type, const Settings& settings = {}) const;
    /// Makes a unit of the first type that `search` finds. Throws `unknown_type` if there is none, and
    /// otherwise as above.
    std::unique_ptr<Unit> make(const Component& pattern, const Settings& settings = {}) const;
    /// These two make it where `loading` says, and also throw what that does.
    std::unique_ptr<Unit> make(std::string_view type, const Settings& settings, const Loading& loading) const;
    std::unique_ptr<Unit> make(const Component& pattern, const Settings& settings,
                               const Loading& loading) const;

    /// Makes the unit on another thread. The future throws what `make` would; the registry need not outlive
    /// it.
    std::future<std::unique_ptr<Unit>> make_async(const Component& pattern, Settings settings = {}) const;
    /// These two make it where `loading` says.
    std::future<std::unique_ptr<Unit>> make_async(std::string_view type, Settings settings,
                                                  Loading loading) const;
    std::future<std::unique_ptr<Unit>> make_async(const Component& pattern, Settings settings,
                                                  Loading loading) const;
    /// These two return at once, and call `completion` once, on that other thread. The future may be dropped.
    /// It is ready when the completion has returned, and throws what that threw. Throws `invalid_value` for
    /// an empty completion.
    std::future<void> make_async(std::string_view type, Settings settings, Loading loading,
                                 Completion completion) const;
    std::future<void> make_async(const Component& pattern, Settings settings, Loading loading,
                                 Completion completion) const;

private:
    struct Entry {
        UnitDescription description;
        Factory factory;
        UnitSource source;
    };

    void require_new(const UnitDescription& description) const;
    const Entry* find(std::string_view type) const;
    const Entry& entry(std::string_view type) const;
    const Entry& entry(const Component& pattern) const;
    static std::unique_ptr<Unit> make_now(const Entry& entry, const Settings& settings,
                                          const Loading& loading);
    /// Returns all the work of making the unit, which needs neither the registry nor this thread.
    template <typename Key>
    auto making(Key key, Settings settings, Loading loading) const;

    std::deque<Entry> entries_;
};

} // namespace tapline
