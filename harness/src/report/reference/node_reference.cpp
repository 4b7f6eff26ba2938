#include "report/reference/node_reference.hpp"

#include "scenario/model/hosting.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace tapline::harness {
namespace {

/// The fields, with each list followed by the fields of its entries, which are named `list[].field`.
std::vector<Field> flattened(const std::vector<Field>& fields) {
    std::vector<Field> all;
    for (const Field& field : fields) {
        all.push_back(field);
        for (Field item : flattened(field.items)) {
            item.name = field.name + "[]." + item.name;
            all.push_back(std::move(item));
        }
    }
    return all;
}

std::string bus_list(const std::vector<BusDescription>& buses, bool grows, bool midi) {
    std::vector<std::string> names;
    if (grows) {
        names.emplace_back("as many as are connected");
    } else {
        std::ranges::transform(buses, std::back_inserter(names), [](const BusDescription& bus) {
            return bus.channel_counts.size() == 1
                       ? fmt::format("{} ({})", bus.name, counted(bus.channel_counts.front(), "channel"))
                       : bus.name;
        });
    }
    if (midi) {
        names.emplace_back("midi");
    }
    return names.empty() ? "none" : fmt::to_string(fmt::join(names, ", "));
}

std::string describe_buses(const UnitDescription& type) {
    if (is_plugin_format(type.type)) {
        return "Its buses are the plugin's.";
    }
    const Component& component = type.identity.component;
    return fmt::format(
        "Inputs: {}. Outputs: {}.{}", bus_list(type.inputs, type.inputs_grow, type.midi_cables > 0),
        bus_list(type.outputs, type.outputs_grow, type.sends_midi),
        component == Component{} ? "" : fmt::format(" Component: `{}`.", to_string(component)));
}

/// The ways in which events can change a field. Empty if they cannot.
std::string_view automation(const Field& field) {
    if (!field.automatable) {
        return "";
    }
    return can_ramp(field) ? "set, ramp" : "set";
}

} // namespace

std::string describe_type(const UnitDescription& type) {
    const std::vector<Field> fields = flattened(type.fields);
    std::size_t width = 0;
    for (const Field& field : fields) {
        width = std::max(width, field.name.size());
    }
    std::string text = fmt::format("{}: {}.\n  {}\n", type.type, type.help, describe_buses(type));
    for (const Field& field : fields) {
        text += fmt::format("  {:<{}}  {}.\n  {:<{}}  Takes {}{}{}{}.\n", field.name, width, field.help, "",
                            width, describe_values(field), field.required ? "; required" : "",
                            field.fallback.empty() ? "" : "; default " + field.fallback,
                            field.automatable ? fmt::format("; events: {}", automation(field)) : "");
    }
    return text;
}

std::string describe_plugin(Unit& plugin) {
    plugin.configure({}, SampleRate{});
    UnitDescription type = plugin.description();
    type.type = std::exchange(type.help, fmt::format("{} plugin, with a latency of {} frames at 48000 Hz",
                                                     type.type, plugin.latency()));
    type.fields.assign(plugin.parameters().begin(), plugin.parameters().end());
    std::string text = describe_type(type);
    for (const Preset& preset : type.presets) {
        text += fmt::format("  Preset: {}\n", preset.name);
    }
    return text;
}

std::string reference_page(const Registry& registry) {
    std::string text =
        "# Nodes\n\nThis page is the output of `tapline nodes --markdown`. [Scenarios](scenarios.md) "
        "says how to write\ntimes and levels, and how events set a field while rendering.\n";
    for (const std::string& name : registry.types()) {
        const UnitDescription& type = registry.describe(name);
        text += fmt::format("\n## {}\n\n{}. {}\n", name, type.help, describe_buses(type));
        text += type.fields.empty()
                    ? ""
                    : "\n| field | meaning | takes | default | events |\n|---|---|---|---|---|\n";
        for (const Field& field : flattened(type.fields)) {
            const std::string fallback = field.fallback.empty() ? "" : "`" + field.fallback + "`";
            text +=
                fmt::format("| `{}` | {} | {} | {} | {} |\n", field.name, field.help, describe_values(field),
                            field.required ? "required" : fallback, automation(field));
        }
    }
    return text;
}

} // namespace tapline::harness
