#include "platform/float_environment.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/unit/registry.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace tapline {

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
            Field{.name = "preset", .kind = FieldKind::choice, .help = "Gives the fields that are left out"});
        std::ranges::transform(description.presets, std::back_inserter(preset.choices), &Preset::name);
    }
    entries_.push_back({std::move(description), std::move(factory)});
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

std::unique_ptr<Unit> Registry::make(std::string_view type, const Settings& settings) const {
    const FloatEnvironment environment;
    const Entry& found = entry(type);
    const UnitDescription& description = found.description;
    Settings whole = settings;
    if (settings.has("preset") && !description.presets.empty()) {
        const double preset = parameter_value(description.fields.back(), settings.values().at("preset"));
        for (const auto& [name, value] : description.presets[static_cast<std::size_t>(preset)].values) {
            if (!whole.has(name)) {
                whole.set(name, value);
            }
        }
    }
    return found.factory(whole.checked(description.fields));
}

std::unique_ptr<Unit> Registry::make(const Component& pattern, const Settings& settings) const {
    const std::vector<std::string> matches = search(pattern);
    if (matches.empty()) {
        throw Error(
            ErrorCode::unknown_type,
            fmt::format("no component matches {}; leave a code out to match any", to_string(pattern)));
    }
    return make(matches.front(), settings);
}

std::future<std::unique_ptr<Unit>> Registry::make_async(const Component& pattern, Settings settings) const {
    return std::async(std::launch::async, [registry = *this, pattern, settings = std::move(settings)] {
        return registry.make(pattern, settings);
    });
}

} // namespace tapline
