#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_type.hpp"

#include <lv2/port-groups/port-groups.h>

#include <algorithm>

namespace tapline {
namespace {

struct Lv2Bus {
    /// Buses are listed in this order.
    enum class Role : std::uint8_t { main, side_chain, further };

    Role role = Role::main;
    /// It is nothing for the main bus, and for side-chain ports that are in no group.
    Lv2Node group;
    std::vector<std::uint32_t> ports;

    std::string name() const {
        for (const char* predicate : {LV2_CORE__name, LILV_NS_RDFS "label", LV2_CORE__symbol}) {
            if (const Lv2Node found = group.first(predicate)) {
                return found.text();
            }
        }
        return "";
    }
};

/// Groups may only say which ports belong together, such as the bands of one signal. So a group is a bus of
/// its own only if it is a side chain, or if the plugin names another as its main one.
Lv2Bus bus_of(const Lv2Node& port, Side side, const Lv2Node& main_group) {
    const Lv2Node group = port.first(LV2_PORT_GROUPS__group);
    const bool is_further = group && main_group && group.text() != main_group.text();
    const auto is_side_chain = [](const Lv2Node& node) {
        return node.has(LV2_CORE__portProperty, LV2_CORE_PREFIX "isSideChain") ||
               node.first(LV2_PORT_GROUPS__sideChainOf);
    };
    if (side == Side::input && (is_side_chain(port) || is_side_chain(group))) {
        return {Lv2Bus::Role::side_chain, group, {}};
    }
    return is_further ? Lv2Bus{Lv2Bus::Role::further, group, {}} : Lv2Bus{};
}

} // namespace

void Lv2Type::read_buses(Side side, std::span<const Lv2Node> nodes) {
    const bool is_input = side == Side::input;
    const Lv2Node main_group =
        node.first(is_input ? LV2_PORT_GROUPS__mainInput : LV2_PORT_GROUPS__mainOutput);
    std::vector<Lv2Bus> buses;
    for (std::uint32_t index = 0; index < ports.size(); ++index) {
        if (ports[index].kind == Lv2Port::Kind::audio && ports[index].is_input == is_input) {
            Lv2Bus wanted = bus_of(nodes[index], side, main_group);
            const auto found = std::ranges::find_if(buses, [&](const Lv2Bus& bus) {
                return bus.role == wanted.role && bus.group.text() == wanted.group.text();
            });
            (found == buses.end() ? buses.emplace_back(std::move(wanted)) : *found).ports.push_back(index);
        }
    }
    std::ranges::stable_sort(buses, {}, &Lv2Bus::role);
    std::vector<std::uint32_t>& channels = is_input ? input_ports : output_ports;
    for (const Lv2Bus& bus : buses) {
        // If the main group has no audio ports, the first further one takes its place.
        info.add_bus(side, bus.name(), bus.ports.size(),
                     channels.empty() && bus.role != Lv2Bus::Role::side_chain);
        channels.insert(channels.end(), bus.ports.begin(), bus.ports.end());
    }
}

} // namespace tapline

#endif
