#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/port_rules.hpp"

#include <cmath>

namespace tapline::clap {
namespace {

bool has_pair(const clap_audio_port_info_t& port, const PortList& others) {
    const auto pair = std::ranges::find(others, port.in_place_pair, &clap_audio_port_info_t::id);
    return pair != others.end() && pair->channel_count == port.channel_count;
}

bool has_speakers(Instance& plugin, bool is_input, std::uint32_t index, std::uint32_t channels) {
    const auto* surround = plugin.extension<PluginSurround>();
    std::vector<std::uint8_t> speakers(channels);
    if (surround == nullptr || plugin.call(Thread::main, surround->get_speakers, is_input, index,
                                           speakers.data(), channels) != channels) {
        return false;
    }
    std::uint64_t mask = 0;
    for (const std::uint8_t speaker : speakers) {
        mask |= speaker < 64 ? std::uint64_t{1} << speaker : 0;
    }
    return plugin.call(Thread::main, surround->takes_speakers, mask);
}

bool has_ambisonic_order(Instance& plugin, bool is_input, std::uint32_t index, std::uint32_t channels) {
    const auto* ambisonic = plugin.extension<PluginAmbisonic>();
    const double root = std::sqrt(channels);
    PluginAmbisonic::Convention convention{};
    return root == std::floor(root) && ambisonic != nullptr &&
           plugin.call(Thread::main, ambisonic->get, is_input, index, &convention) &&
           plugin.call(Thread::main, ambisonic->takes, &convention);
}

bool is_as_listed(const PortList& ports, std::uint32_t count, bool has_main, std::uint32_t main_channels) {
    const bool is_main = !ports.empty() && (ports.front().flags & CLAP_AUDIO_PORT_IS_MAIN) != 0;
    return ports.size() == count && is_main == has_main &&
           (!is_main || ports.front().channel_count == main_channels);
}

bool agrees_with_details(Instance& plugin, clap_id config, const Sides<PortList>& ports) {
    const auto* details = plugin.extension<PluginPortsConfigInfo>();
    if (details == nullptr) {
        return true;
    }
    bool agrees = plugin.call(Thread::main, details->current) == config;
    for (const Side side : both_sides) {
        for (std::uint32_t index = 0; const clap_audio_port_info_t& port : ports[side]) {
            clap_audio_port_info_t told{};
            agrees &= plugin.call(Thread::main, details->get, config, index++, side == Side::input, &told) &&
                      told.channel_count == port.channel_count && told.flags == port.flags &&
                      or_empty(told.port_type) == or_empty(port.port_type);
        }
    }
    return agrees;
}

} // namespace

void check_ports(Instance& plugin, const Sides<PortList>& ports) {
    for (const Side side : both_sides) {
        const bool is_input = side == Side::input;
        for (std::uint32_t index = 0; index < ports[side].size(); ++index) {
            const clap_audio_port_info_t& port = ports[side][index];
            const std::string_view type = or_empty(port.port_type);
            if (port.in_place_pair != CLAP_INVALID_ID &&
                !has_pair(port, is_input ? ports.outputs : ports.inputs)) {
                plugin.contract.dubious("names an in-place pair that is missing or has other channels",
                                        text_in(port.name));
            }
            if ((type == "surround" && !has_speakers(plugin, is_input, index, port.channel_count)) ||
                (type == "ambisonic" && !has_ambisonic_order(plugin, is_input, index, port.channel_count))) {
                plugin.contract.dubious("gives no valid channels for a surround or an ambisonic port",
                                        text_in(port.name));
            }
        }
    }
}

void check_selected(Instance& plugin, const PortsConfig& config, const Sides<PortList>& ports) {
    if (!is_as_listed(ports.inputs, config.inputs, config.has_main_input, config.main_input_channels) ||
        !is_as_listed(ports.outputs, config.outputs, config.has_main_output, config.main_output_channels) ||
        !agrees_with_details(plugin, config.id, ports)) {
        plugin.contract.dubious("has other audio ports than it lists for a configuration",
                                text_in(config.name));
    }
}

} // namespace tapline::clap

#endif
