#include "backends/backend_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace tapline {

std::span<const BackendDescription> all_backends() {
#define TAPLINE_DESCRIBE_BACKEND(name) name##_backend(),
    static const std::array backends{TAPLINE_EACH_BACKEND(TAPLINE_DESCRIBE_BACKEND)};
    return backends;
}

const BackendDescription* find_backend(std::string_view name) {
    const std::span backends = all_backends();
    const auto found = std::ranges::find(backends, name, &BackendDescription::name);
    return found == backends.end() ? nullptr : &*found;
}

std::vector<std::string> backend_names() {
    std::vector<std::string> names;
    for (const BackendDescription& backend : all_backends()) {
        names.emplace_back(backend.name);
    }
    std::ranges::sort(names);
    return names;
}

std::vector<std::string> device_spec_forms() {
    std::vector<std::string> forms;
    for (const BackendDescription& backend : all_backends()) {
        forms.push_back(fmt::format("{}[:{}]", backend.name, backend.argument));
        if (backend.can_freewheel) {
            forms.push_back(fmt::format("{}:freewheel", backend.name));
        }
    }
    return forms;
}

bool can_freewheel(std::string_view backend) {
    const BackendDescription* found = find_backend(backend);
    return found != nullptr && found->can_freewheel;
}

std::string freewheeling_backends() {
    std::string names;
    for (const BackendDescription& backend : all_backends()) {
        if (backend.can_freewheel) {
            names.append(names.empty() ? "" : " and ").append(backend.name);
        }
    }
    return names;
}

} // namespace tapline
