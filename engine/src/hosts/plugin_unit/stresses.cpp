#include "hosts/plugin_unit/stresses.hpp"

#include <algorithm>
#include <random>

namespace tapline {
namespace {

std::string random_bytes(std::size_t count, std::minstd_rand& bits) {
    std::string bytes(count, '\0');
    std::ranges::generate(bytes, [&] { return static_cast<char>(bits() >> 8U); });
    return bytes;
}

} // namespace

std::vector<Stress> stresses_allowed_by(const PluginInfo& info) {
    const bool has_output = !info.outputs.empty();
    const bool has_main_buses =
        has_output && !info.inputs.empty() && !info.inputs.front().optional && !info.outputs.front().optional;
    std::vector<Stress> allowed;
    for (const auto& [stress, is_allowed] :
         {std::pair{Stress::none, true},
          {Stress::in_place, info.allows_in_place && has_main_buses},
          {Stress::stale_outputs, has_output},
          {Stress::doubles, info.takes_doubles},
          {Stress::doubles_in_place, info.takes_doubles && info.allows_in_place && has_main_buses},
          {Stress::events_in_blocks, true},
          {Stress::no_transport, true},
          {Stress::unusual_events, info.takes_unusual_events},
          {Stress::short_streams, info.allows_short_streams},
          {Stress::state_calls, true},
          {Stress::cut_state, true},
          {Stress::foreign_state, true},
          {Stress::parameter_calls, info.allows_parameter_calls},
          {Stress::modulation, info.takes_unusual_events},
          {Stress::listed_presets, info.lists_presets},
          {Stress::no_cookies, info.takes_unusual_events}}) {
        if (is_allowed) {
            allowed.push_back(stress);
        }
    }
    return allowed;
}

void restore_damaged_states(Plugin& plugin, Stress stress) {
    if (stress == Stress::cut_state) {
        // Each state is cut to this many eighths of its length, less a byte.
        for (const std::size_t eighths : {8U, 7U, 4U, 2U, 1U, 0U}) {
            plugin.restore_damaged([&](const std::string& state) {
                return state.substr(0, std::max<std::size_t>(state.size() * eighths / 8, 1) - 1);
            });
        }
        plugin.restore_damaged([](const std::string& state) { return state.substr(0, 3); });
    } else if (stress == Stress::foreign_state) {
        // It is never seeded, so that a failure repeats.
        std::minstd_rand bits; // NOLINT(*-random-generator-seed, cert-msc*)
        plugin.restore_damaged(
            [](const std::string& /*state*/) { return R"(<?xml version="1.0"?><Other value="1"/>)"; });
        plugin.restore_damaged([&](const std::string& /*state*/) { return random_bytes(65'536, bits); });
        plugin.restore_damaged([&](const std::string& state) { return random_bytes(state.size(), bits); });
    }
}

} // namespace tapline
