#pragma once

#include "isolation/protocol.hpp"
#include "unit/hosted_plugin.hpp"

namespace tapline {

/// The functions of `HostedPlugin` that a stand-in calls in its child.
enum class PluginCall : std::uint8_t {
    convert,
    doubt,
    text_of,
    value_of,
    reported_values,
    supported_layouts,
    awake_until
};

/// Makes the call that `request` holds, and writes the whole reply. Throws what the call throws.
void answer_plugin_call(HostedPlugin& plugin, Wire& request, Wire& reply);

inline auto parts(LatencyHistory::Change& value) {
    auto& [a, b] = value;
    return std::tie(a, b);
}

inline auto parts(BusLayout::Bus& value) {
    auto& [a, b] = value;
    return std::tie(a, b);
}

inline auto parts(BusLayout& value) {
    auto& [a, b] = value;
    return std::tie(a, b);
}

inline auto parts(ParameterTraits& value) {
    auto& [a, b, c, d, e] = value;
    return std::tie(a, b, c, d, e);
}

inline auto parts(PluginFacts& value) {
    auto& [a, b, c, d, e, f, g] = value;
    return std::tie(a, b, c, d, e, f, g);
}

} // namespace tapline
