#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace tapline {

/// The kind of a `plugin_message` in the log. All but the last two are a plugin's own, in CLAP's order.
enum class Severity : std::uint8_t {
    debug,
    info,
    warning,
    error,
    fatal,
    host_misbehaving,
    plugin_misbehaving,
    /// The host has seen the plugin go against the advice of its format.
    dubious,
    /// The host has seen the plugin break a rule of its format.
    violation,
};

constexpr std::string_view name_of(Severity severity) {
    constexpr std::array names{
        "debug",   "info",     "warning", "error", "fatal", "host_misbehaving", "plugin_misbehaving",
        "dubious", "violation"};
    return names.at(static_cast<std::size_t>(severity));
}

constexpr bool is_from_plugin(Severity severity) {
    return severity < Severity::dubious;
}

} // namespace tapline
