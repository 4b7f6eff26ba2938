#include "core/float_environment.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/unit/registry.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace tapline {

void Registry::add(UnitDescription description, Factory factory) {
    if (find(description.type) != nullptr) {
        throw Error(
            ErrorCode::duplicate_name,
            fmt::format("the type '{}' is already registered; give this one another name", description.type));
    }
    entries_.push_back({std::move(description), std::move(factory)});
}

std::vector<std::string> Registry::types() const {
    std::vector<std::string> names(entries_.size());
    std::ranges::transform(entries_, names.begin(),
                           [](const Entry& entry) { return entry.description.type; });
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
    return found.factory(settings.checked(found.description.fields));
}

} // namespace tapline
