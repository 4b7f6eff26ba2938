#pragma once

#include <tapline/unit/registry.hpp>

namespace tapline {

/// Makes a unit in this process, and waits for it if it can only be made asynchronously.
inline std::unique_ptr<Unit> make_waiting(const Registry& registry, std::string_view type,
                                          const Settings& settings) {
    return registry.describe(type).identity.requires_async
               ? registry.make_async(type, settings, in_process()).get()
               : registry.make(type, settings);
}

} // namespace tapline
