#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/audio_ports.hpp"

#include "hosts/clap/port_rules.hpp"

namespace tapline::clap {
namespace {

auto& buses_of(auto& layout, Side side) {
    return side == Side::input ? layout.inputs : layout.outputs;
}

Sides<PortList> scan_ports(Instance& plugin) {
    const auto* list = plugin.extension<clap_plugin_audio_ports_t>(CLAP_EXT_AUDIO_PORTS);
    Sides<PortList> ports{plugin.ports<clap_audio_port_info_t>(list, true),
                          plugin.ports<clap_audio_port_info_t>(list, false)};
    check_ports(plugin, ports);
    return ports;
}

std::size_t channels_at(const PortList& ports, std::size_t port) {
    return port < ports.size() ? ports[port].channel_count : 0;
}

bool is_flagged_main(const clap_audio_port_info_t& port) {
    return (port.flags & CLAP_AUDIO_PORT_IS_MAIN) != 0;
}

/// The main port belongs at index 0, and stays there if a plugin flags none.
std::uint32_t main_port(const PortList& ports) {
    const auto flagged = std::ranges::find_if(ports, is_flagged_main);
    return flagged == ports.end() ? 0 : static_cast<std::uint32_t>(flagged - ports.begin());
}

bool all_take_doubles(const Sides<PortList>& ports) {
    const auto takes = [](const clap_audio_port_info_t& port) {
        return port.channel_count == 0 || (port.flags & CLAP_AUDIO_PORT_SUPPORTS_64BITS) != 0;
    };
    return std::ranges::all_of(ports.inputs, takes) && std::ranges::all_of(ports.outputs, takes);
}

const char* port_type(std::size_t channels) {
    constexpr std::array<const char*, 3> types{nullptr, CLAP_PORT_MONO, CLAP_PORT_STEREO};
    return channels < types.size() ? types[channels] : nullptr;
}

} // namespace

AudioPorts::AudioPorts(Instance& plugin, Listing listing)
    : plugin_(plugin), listing_(std::move(listing)), defaults_(scan_ports(plugin)) {
    for (const Side side : both_sides) {
        std::vector<std::uint32_t>& order = port_of_bus_[side];
        for (std::uint32_t port = 0; port < defaults_[side].size(); ++port) {
            if (channels_at(defaults_[side], port) > 0) {
                order.insert(port == main_port(defaults_[side]) ? order.begin() : order.end(), port);
            }
        }
        for (const std::uint32_t port : order) {
            buses_of(layout_, side).push_back({channels_at(defaults_[side], port)});
        }
    }
}

std::vector<ListedPorts> AudioPorts::select_each(Instance& plugin) {
    std::vector<ListedPorts> all;
    const auto* configs = plugin.extension<PluginPortsConfigs>();
    for (std::uint32_t index = 0; configs != nullptr && index < plugin.call(Thread::main, configs->count);
         ++index) {
        if (PortsConfig config{}; plugin.call(Thread::main, configs->get, index, &config) &&
                                  plugin.call(Thread::main, configs->select, config.id)) {
            all.push_back({config.id, scan_ports(plugin)});
            check_selected(plugin, config, all.back().ports);
        }
    }
    return all;
}

void AudioPorts::describe(PluginInfo& info) const {
    for (const Side side : both_sides) {
        for (const std::uint32_t port : port_of_bus_[side]) {
            const clap_audio_port_info_t& about = defaults_[side][port];
            info.add_bus(side, text_in(about.name), about.channel_count, port == main_port(defaults_[side]));
        }
    }
    info.takes_doubles = !(info.inputs.empty() && info.outputs.empty()) && all_take_doubles(defaults_);
    if (info.inputs.empty() || info.outputs.empty()) {
        return;
    }
    const clap_audio_port_info_t& in = defaults_.inputs[port_of_bus_.inputs.front()];
    const clap_audio_port_info_t& out = defaults_.outputs[port_of_bus_.outputs.front()];
    // A plugin that flags its output and not its input, as an instrument with a side chain does, can do
    // without it.
    info.inputs.front().optional |= is_flagged_main(out) && !is_flagged_main(in);
    info.allows_in_place =
        in.in_place_pair != CLAP_INVALID_ID && in.in_place_pair == out.id && out.in_place_pair == in.id;
}

std::vector<BusLayout> AudioPorts::listed_layouts() const {
    std::vector<BusLayout> layouts;
    if (plugin_.extension<PluginPortsConfigs>() == nullptr) {
        return layouts;
    }
    for (const ListedPorts& listed : listing_()) {
        BusLayout layout;
        bool lacks_needed_bus = false;
        for (const Side side : both_sides) {
            for (const std::uint32_t port : port_of_bus_[side]) {
                const std::size_t channels = channels_at(listed.ports[side], port);
                lacks_needed_bus |=
                    channels == 0 && (side == Side::output || port == main_port(defaults_[side]));
                buses_of(layout, side)
                    .push_back({channels > 0 ? channels : channels_at(defaults_[side], port), channels > 0});
            }
        }
        if (!lacks_needed_bus && std::ranges::count(layouts, layout) == 0) {
            layouts.push_back(std::move(layout));
        }
    }
    return layouts;
}

/// The port of a bus that is off may have any channels, or be missing.
bool AudioPorts::fits(const Sides<PortList>& ports, const BusLayout& layout) const {
    return std::ranges::all_of(both_sides, [&](Side side) {
        return std::ranges::equal(buses_of(layout, side), port_of_bus_[side],
                                  [&](const BusLayout::Bus& bus, std::uint32_t port) {
                                      return !bus.is_on || bus.channels == channels_at(ports[side], port);
                                  });
    });
}

bool AudioPorts::select(const BusLayout& layout) {
    const auto* configs = plugin_.extension<PluginPortsConfigs>();
    if (configs == nullptr) {
        return false;
    }
    std::vector<ListedPorts> choices = listing_();
    // A set with further ports, such as an output for each voice, may leave the main output silent.
    std::ranges::stable_partition(choices, [&](const ListedPorts& listed) {
        return listed.ports.inputs.size() <= defaults_.inputs.size() &&
               listed.ports.outputs.size() <= defaults_.outputs.size();
    });
    return std::ranges::any_of(choices, [&](const ListedPorts& listed) {
        return fits(listed.ports, layout) && plugin_.call(Thread::main, configs->select, listed.id) &&
               fits(scan_ports(plugin_), layout);
    });
}

bool AudioPorts::request(const BusLayout& layout) {
    const auto* configurable = plugin_.extension<PluginConfigurablePorts>();
    const Sides<PortList> ports = scan_ports(plugin_);
    std::vector<PortRequest> requests;
    for (const Side side : both_sides) {
        for (std::size_t bus = 0; const std::uint32_t port : port_of_bus_[side]) {
            const std::size_t channels = buses_of(layout, side).at(bus++).channels;
            if (port < ports[side].size()) {
                requests.push_back(
                    {side == Side::input, port, static_cast<std::uint32_t>(channels), port_type(channels)});
            }
        }
    }
    const auto count = static_cast<std::uint32_t>(requests.size());
    if (configurable == nullptr ||
        !plugin_.call(Thread::main, configurable->can_apply, requests.data(), count)) {
        return false;
    }
    const bool is_applied = plugin_.call(Thread::main, configurable->apply, requests.data(), count) &&
                            fits(scan_ports(plugin_), layout);
    if (!is_applied) {
        plugin_.contract.violation("does not apply channels that it says it can apply");
    }
    return is_applied;
}

bool AudioPorts::arrange(const BusLayout& layout) {
    if (!fits(scan_ports(plugin_), layout) && !select(layout) && !request(layout)) {
        return false;
    }
    layout_ = layout;
    return true;
}

template <typename Sample>
void AudioPorts::connect_side(Side side, const PortList& ports, const std::vector<Sample*>& memory,
                              FrameCount frames, Channels<Sample>& channels) {
    channels.spare.assign(frames.size(), 0);
    channels.of_port.clear();
    for (const clap_audio_port_info_t& port : ports) {
        // A port without channels gets a valid pointer all the same.
        channels.of_port.emplace_back(std::max(port.channel_count, 1U), channels.spare.data());
    }
    std::vector<bool> is_on(ports.size());
    auto next = memory.begin();
    for (std::size_t index = 0; const BusLayout::Bus& bus : buses_of(layout_, side)) {
        const std::uint32_t port = port_of_bus_[side][index++];
        const auto first = std::exchange(next, next + static_cast<std::ptrdiff_t>(bus.channels));
        if (bus.is_on) {
            is_on[port] = true;
            channels.of_port[port].assign(first, next);
        }
    }

    const auto* activation = plugin_.extension<PluginPortsActivation>();
    buffers_[side].clear();
    for (std::uint32_t port = 0; port < ports.size(); ++port) {
        const std::uint32_t count = ports[port].channel_count;
        clap_audio_buffer_t buffer{.channel_count = count};
        std::get<Sample**&>(std::tie(buffer.data32, buffer.data64)) = channels.of_port[port].data();
        if (side == Side::input && !is_on[port]) {
            buffer.constant_mask = count < 64 ? (std::uint64_t{1} << count) - 1 : UINT64_MAX;
        }
        buffers_[side].push_back(buffer);
        if (activation != nullptr && count > 0) {
            plugin_.call(Thread::main, activation->set_active, side == Side::input, port, bool{is_on[port]},
                         std::uint32_t{8 * sizeof(Sample)});
        }
    }
}

void AudioPorts::connect(const PluginPorts& memory) {
    if (!arrange(layout_)) {
        throw Error(
            ErrorCode::unsupported,
            "the plugin has changed the channels of its audio ports, which a graph cannot follow; leave "
            "the setting that does so alone, or make it the plugin's default");
    }
    const Sides<PortList> ports = scan_ports(plugin_);
    if (!memory.has_doubles) {
        connect_side(Side::input, ports.inputs, memory.inputs, memory.max_frames, floats_.inputs);
        connect_side(Side::output, ports.outputs, memory.outputs, memory.max_frames, floats_.outputs);
    } else if (all_take_doubles(ports)) {
        connect_side(Side::input, ports.inputs, memory.double_inputs, memory.max_frames, doubles_.inputs);
        connect_side(Side::output, ports.outputs, memory.double_outputs, memory.max_frames, doubles_.outputs);
    } else {
        throw Error(ErrorCode::unsupported,
                    "the plugin takes no 64-bit samples in this layout; choose another");
    }
}

void AudioPorts::fill(clap_process_t& block) noexcept {
    // A mask that the plugin has set holds for that block alone.
    for (clap_audio_buffer_t& output : buffers_.outputs) {
        output.constant_mask = 0;
    }
    block.audio_inputs = buffers_.inputs.data();
    block.audio_outputs = buffers_.outputs.data();
    block.audio_inputs_count = static_cast<std::uint32_t>(buffers_.inputs.size());
    block.audio_outputs_count = static_cast<std::uint32_t>(buffers_.outputs.size());
}

} // namespace tapline::clap

#endif
