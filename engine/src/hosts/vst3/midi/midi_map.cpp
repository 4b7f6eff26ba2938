#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/midi/midi_map.hpp"

#include <algorithm>

namespace tapline::vst3 {
namespace {

/// Calls `read` with each lane, its bus and its channel.
void for_each_lane(std::vector<MidiMap::Lane>& lanes, const auto& read) {
    for (std::size_t index = 0; index < lanes.size(); ++index) {
        read(lanes[index], static_cast<std::int32_t>(index / MidiMap::channels),
             static_cast<std::int16_t>(index % MidiMap::channels));
    }
}

} // namespace

/// A JUCE effect may have its proxies without any event bus, so the first cable is always asked for.
MidiMap::MidiMap(const Parts& parts, std::span<const v3_param_info> parameters)
    : lanes_(std::max<std::size_t>(parts.buses(V3_EVENT, V3_INPUT).size(), 1) * channels) {
    read_controllers(parts);
    read_expressions(parts);
    read_programs(parts, parameters);
    // A plugin with a parameter for every controller has made them all for that purpose.
    for (const v3_param_info& parameter : parameters) {
        if (mapped_.size() < pressure_controller &&
            (static_cast<std::uint32_t>(parameter.flags) & V3_PARAM_CAN_AUTOMATE) != 0) {
            knobs_.insert(parameter.param_id);
        }
    }
}

void MidiMap::read_controllers(const Parts& parts) {
    const auto mapping = parts.controller.query<v3_midi_mapping>(v3_midi_mapping_iid);
    for_each_lane(lanes_, [&](Lane& lane, std::int32_t bus, std::int16_t channel) {
        for (std::int16_t number = 0; v3_param_id & id : lane.controllers) {
            id = no_id;
            if (mapping && mapping.call(&v3_midi_mapping::get_midi_controller_assignment, bus, channel,
                                        number++, &id) != V3_OK) {
                id = no_id;
            }
            if (id != no_id) {
                mapped_.insert(id);
            }
        }
    });
}

void MidiMap::read_expressions(const Parts& parts) {
    const auto mapping = parts.controller.query<PhysicalMapping>(physical_mapping_iid);
    for_each_lane(lanes_, [&](Lane& lane, std::int32_t bus, std::int16_t channel) {
        std::array<PhysicalMapping::Entry, PhysicalMapping::movements> entries{
            {{PhysicalMapping::sideways, no_id},
             {PhysicalMapping::forwards, no_id},
             {PhysicalMapping::pressure, no_id}}};
        PhysicalMapping::List list{entries.size(), entries.data()};
        if (mapping && mapping.call(&PhysicalMapping::get_mapping, bus, channel, &list) == V3_OK) {
            std::ranges::transform(entries, lane.expressions.begin(), &PhysicalMapping::Entry::expression);
        }
    });
}

/// Each channel may play a part of its own, which VST3 calls a unit. A channel whose unit has no programs
/// takes those of the root unit, or the plugin's only ones.
void MidiMap::read_programs(const Parts& parts, std::span<const v3_param_info> parameters) {
    std::vector<v3_param_info> programs;
    std::ranges::copy_if(parameters, std::back_inserter(programs), [](const v3_param_info& parameter) {
        return (static_cast<std::uint32_t>(parameter.flags) & V3_PARAM_PROGRAM_CHANGE) != 0 &&
               parameter.step_count > 0;
    });
    if (programs.empty()) {
        return;
    }
    const auto units = parts.controller.query<v3_unit_information>(v3_unit_information_iid);
    const auto fallback =
        programs.size() == 1 ? programs.begin() : std::ranges::find(programs, 0, &v3_param_info::unit_id);
    for_each_lane(lanes_, [&](Lane& lane, std::int32_t bus, std::int16_t channel) {
        std::int32_t unit = 0;
        auto found = units && units.call(&v3_unit_information::get_unit_by_bus, V3_EVENT, V3_INPUT, bus,
                                         channel, &unit) == V3_OK
                         ? std::ranges::find(programs, unit, &v3_param_info::unit_id)
                         : programs.end();
        found = found == programs.end() ? fallback : found;
        if (found != programs.end()) {
            lane.program = found->param_id;
            lane.last_program = found->step_count;
        }
    });
}

} // namespace tapline::vst3

#endif
