#include "platform/float_environment.hpp"
#include "unit/hosting/unit_internals.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/unit/registry.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <thread>
#include <utility>

namespace tapline {
namespace {

/// Adds the values of the preset that the settings name, where they have none of their own.
Settings with_preset_values(const UnitDescription& description, Settings settings) {
    if (settings.has("preset") && !description.presets.empty()) {
        const double preset = parameter_value(description.fields.back(), settings.values().at("preset"));
        for (const auto& [name, value] : description.presets[static_cast<std::size_t>(preset)].values) {
            if (!settings.has(name)) {
                settings.set(name, value);
            }
        }
    }
    return settings;
}

void make_and_complete(const std::function<std::unique_ptr<Unit>()>& make,
                       const Registry::Completion& completion) {
    std::unique_ptr<Unit> unit;
    std::optional<Error> failure;
    try {
        unit = make();
    } catch (const Error& error) {
        failure = error;
    } catch (const std::exception& error) {
        failure = Error(ErrorCode::unit_failed, fmt::format("it threw: {}", error.what()));
    } catch (...) {
        failure = Error(ErrorCode::unit_failed, "it threw something that is no std::exception");
    }
    completion(std::move(unit), std::move(failure));
}

/// The future of `std::async` would wait when it is dropped, so the thread is detached.
std::future<void> complete_on_another_thread(std::function<std::unique_ptr<Unit>()> make,
                                             Registry::Completion completion) {
    if (!completion) {
        throw Error(ErrorCode::invalid_value,
                    "the completion is empty; give one, or leave it out for a future");
    }
    // The work's captures are destroyed before the future is ready, after which the program may end.
    std::packaged_task<void()> task([make = std::move(make), completion = std::move(completion)]() mutable {
        make_and_complete(std::exchange(make, {}), std::exchange(completion, {}));
    });
    std::future<void> done = task.get_future();
    std::thread(std::move(task)).detach();
    return done;
}

} // namespace

bool is_music_device_or_effect(const UnitDescription& description) noexcept {
    const Component& component = description.identity.component;
    return component.type.empty() ? description.midi_cables > 0 && !description.outputs.empty()
                                  : component.is_music_device_or_effect();
}

void Registry::require_new(const UnitDescription& description) const {
    if (find(description.type) != nullptr) {
        throw Error(
            ErrorCode::duplicate_name,
            fmt::format("the type '{}' is already registered; give this one another name", description.type));
    }
    const Component& component = description.identity.component;
    if (component != Component{} && std::ranges::count(entries_, component, [](const Entry& entry) {
                                        return entry.description.identity.component;
                                    }) > 0) {
        throw Error(ErrorCode::duplicate_name,
                    fmt::format("the component {} is already registered; give this one another subtype",
                                to_string(component)));
    }
}

void Registry::add(const Registry& other) {
    for (const Entry& entry : other.entries_) {
        require_new(entry.description);
        entries_.push_back(entry);
    }
}

void Registry::add(UnitDescription description, Factory factory) {
    require_new(description);
    if (!description.presets.empty()) {
        Field& preset = description.fields.emplace_back(
            Field{.name = "preset",
                  .kind = FieldKind::choice,
                  .help = "A preset, which supplies values for the fields that you leave out"});
        std::ranges::transform(description.presets, std::back_inserter(preset.choices), &Preset::name);
    }
    entries_.push_back({std::move(description), std::move(factory), {}});
}

void Registry::set_source(std::string_view type, UnitSource source) {
    const_cast<Entry&>(entry(type)).source = std::move(source);
}

std::vector<std::string> Registry::types() const {
    std::vector<std::string> names(entries_.size());
    std::ranges::transform(entries_, names.begin(),
                           [](const Entry& entry) { return entry.description.type; });
    return names;
}

std::vector<std::string> Registry::search(const Component& pattern) const {
    std::vector<std::string> names;
    for (const Entry& entry : entries_) {
        if (entry.description.identity.component.matches(pattern)) {
            names.push_back(entry.description.type);
        }
    }
    return names;
}

const Registry::Entry* Registry::find(std::string_view type) const {
    const std::string wanted = lowercase(type);
    const auto found = std::ranges::find_if(
        entries_, [&](const Entry& entry) { return lowercase(entry.description.type) == wanted; });
    return found == entries_.end() ? nullptr : &*found;
}

const Registry::Entry& Registry::entry(std::string_view type) const {
    const Entry* found = find(type);
    if (found == nullptr) {
        throw Error(ErrorCode::unknown_type,
                    fmt::format("unknown node type '{}'; {}", type, suggest(type, types())), "type");
    }
    return *found;
}

const UnitDescription& Registry::describe(std::string_view type) const {
    return entry(type).description;
}

const Registry::Entry& Registry::entry(const Component& pattern) const {
    const std::vector<std::string> matches = search(pattern);
    if (matches.empty()) {
        throw Error(
            ErrorCode::unknown_type,
            fmt::format("no component matches {}; leave a code out to match any", to_string(pattern)));
    }
    return entry(matches.front());
}

std::unique_ptr<Unit> Registry::make_now(const Entry& entry, const Settings& settings,
                                         const Loading& loading) {
    const FloatEnvironment environment;
    const UnitDescription& description = entry.description;
    std::unique_ptr<Unit> unit =
        loading.make ? loading.make(description.type, entry.source, settings)
                     : entry.factory(with_preset_values(description, settings).checked(description.fields));
    if (!unit) {
        throw Error(
            ErrorCode::unit_failed,
            fmt::format("the factory of '{}' made no unit; have it return one, or throw", description.type));
    }
    // A type without an identity, such as a plugin format, leaves each unit its own.
    if (description.identity != Identity{.requires_async = description.identity.requires_async}) {
        unit->internals_->description.identity = description.identity;
    }
    return unit;
}

std::unique_ptr<Unit> Registry::make(std::string_view type, const Settings& settings) const {
    return make(type, settings, in_process());
}

std::unique_ptr<Unit> Registry::make(const Component& pattern, const Settings& settings) const {
    return make(pattern, settings, in_process());
}

std::unique_ptr<Unit> Registry::make(std::string_view type, const Settings& settings,
                                     const Loading& loading) const {
    const Entry& found = entry(type);
    if (found.description.identity.requires_async) {
        throw Error(
            ErrorCode::unsupported,
            fmt::format("'{}' can only be made asynchronously; call `make_async`", found.description.type),
            "type");
    }
    return make_now(found, settings, loading);
}

std::unique_ptr<Unit> Registry::make(const Component& pattern, const Settings& settings,
                                     const Loading& loading) const {
    return make(entry(pattern).description.type, settings, loading);
}

template <typename Key>
auto Registry::making(Key key, Settings settings, Loading loading) const {
    return [registry = *this, key = std::move(key), settings = std::move(settings),
            loading = std::move(loading)] { return make_now(registry.entry(key), settings, loading); };
}

std::future<std::unique_ptr<Unit>> Registry::make_async(const Component& pattern, Settings settings) const {
    return make_async(pattern, std::move(settings), in_process());
}

std::future<std::unique_ptr<Unit>> Registry::make_async(std::string_view type, Settings settings,
                                                        Loading loading) const {
    return std::async(std::launch::async, making(std::string{type}, std::move(settings), std::move(loading)));
}

std::future<std::unique_ptr<Unit>> Registry::make_async(const Component& pattern, Settings settings,
                                                        Loading loading) const {
    return std::async(std::launch::async, making(pattern, std::move(settings), std::move(loading)));
}

std::future<void> Registry::make_async(std::string_view type, Settings settings, Loading loading,
                                       Completion completion) const {
    return complete_on_another_thread(making(std::string{type}, std::move(settings), std::move(loading)),
                                      std::move(completion));
}

std::future<void> Registry::make_async(const Component& pattern, Settings settings, Loading loading,
                                       Completion completion) const {
    return complete_on_another_thread(making(pattern, std::move(settings), std::move(loading)),
                                      std::move(completion));
}

} // namespace tapline
